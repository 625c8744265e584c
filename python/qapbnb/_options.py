"""The options, and the program's flags for those that are not about the problem."""

import math
import numbers
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._result import Progress


class Options(TypedDict, total=False):
    """The keys of ``options``. docs/python.md describes them. None is the same as leaving one out."""

    maximize: bool
    partial_match: ArrayLike
    rng: int | np.random.Generator | np.random.RandomState
    linear: ArrayLike
    allow: Mapping[int, ArrayLike]
    forbid: ArrayLike
    apart: ArrayLike
    near: ArrayLike
    current: ArrayLike
    max_moves: int
    move_cost: float
    alternatives: int
    start: ArrayLike
    time_limit: float
    node_time_limit: float
    node_limit: int
    gap: float
    memory_limit: float
    threads: int
    verify: bool
    proof: str | os.PathLike[str]
    problem_file: str | os.PathLike[str]
    log: str | os.PathLike[str]
    checkpoint: str | os.PathLike[str]
    restart: bool
    callback: Callable[[Progress], object]


# These steer SciPy's own methods, and have no counterpart here.
_SCIPY_TUNING = {"P0", "shuffle_input", "maxiter", "tol", "partial_guess"}

# Each with its least value.
_COUNTS = {"threads": 1, "node_limit": 1, "alternatives": 1}
_AMOUNTS = ["time_limit", "node_time_limit", "gap", "memory_limit"]
_SWITCHES = ["verify", "restart"]
PATHS = ["proof", "log", "checkpoint"]
_OF_EXACT_ONLY = {*_COUNTS, *_AMOUNTS, *_SWITCHES, *PATHS} - {"threads", "time_limit"}


def checked(options: Mapping[str, Any] | None, is_exact: bool) -> dict[str, Any]:
    """The options that are set. An unknown one is refused, since a misspelt rule would give a wrong optimum."""
    if options is not None and not isinstance(options, Mapping):
        raise ValueError(f"options must be a dict, and is {options!r}.")

    given = {key: value for key, value in (options or {}).items() if value is not None and key not in _SCIPY_TUNING}
    for key, value in given.items():
        if key not in Options.__annotations__:
            raise ValueError(f"options has the unknown key {key!r}; the keys are {', '.join(Options.__annotations__)}.")
        if key in _OF_EXACT_ONLY and not is_exact and value is not False:
            raise ValueError(f'{name_of(key)} needs method="exact".')
    if not callable(given.get("callback", print)):
        raise ValueError(f"{name_of('callback')} must be callable.")
    return given


def flags(options: Mapping[str, Any]) -> list[str]:
    values: dict[str, object] = {"seed": _seed(options.get("rng"))}

    # The same generator must give the same assignment, and only one thread repeats its run.
    if "rng" in options:
        values["threads"] = 1
    for key, value in options.items():
        if key in _COUNTS:
            values[key] = count(value, key, _COUNTS[key])
        elif key in _AMOUNTS and _amount(value, key) < math.inf:
            values[key] = np.format_float_positional(float(value), trim="-")
        elif key in PATHS:
            values[key] = path(value, key)

    switches = [f"--{key}" for key in _SWITCHES if switch(options, key)]
    return switches + [f"--{key.replace('_', '-')}={value}" for key, value in values.items()]


def name_of(key: str) -> str:
    return f'options["{key}"]'


def reworded(message: str) -> str:
    """The program's message, with options in place of its flags."""

    def option(flag: re.Match[str]) -> str:
        key = flag[1].replace("-", "_")
        return name_of(key) if key in Options.__annotations__ else flag[0]

    return re.sub(r"--([a-z]+(?:-[a-z]+)*)", option, message)


def count(value: Any, key: str, least: int) -> int:
    if not isinstance(value, numbers.Real) or not float(value).is_integer() or value < least:
        raise ValueError(f"{name_of(key)} must be a whole number of at least {least}, and is {value!r}.")
    return int(float(value))


def switch(options: Mapping[str, Any], key: str) -> bool:
    value = options.get(key, False)
    if not isinstance(value, numbers.Integral | np.bool_):
        raise ValueError(f"{name_of(key)} must be True or False, and is {value!r}.")
    return bool(value)


def path(value: Any, key: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError(f"{name_of(key)} must be a path, and is {value!r}.")
    return os.path.abspath(value)


def _amount(value: Any, key: str) -> float:
    if not isinstance(value, numbers.Real) or not float(value) >= 0:
        raise ValueError(f"{name_of(key)} must be a number of at least 0, and is {value!r}.")
    return float(value)


def _seed(rng: Any) -> int:
    seeds = 2**31 - 1
    if rng is np.random or isinstance(rng, np.random.RandomState):
        return int(rng.randint(seeds))
    try:
        return int(np.random.default_rng(rng).integers(seeds))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name_of('rng')} must be a seed or a numpy.random.Generator: {error}") from None
