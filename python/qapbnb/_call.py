"""The call: a problem to the program, and its answer back."""

import json
import math
import re
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _options, _program
from ._problem import Problem
from ._result import Alternative, Progress, QapWarning, Result

_COMMANDS = {"exact": "solve", "heuristic": "heuristic", "faq": "heuristic", "2opt": "heuristic"}
_BAD_INPUT = 2
_START = "start.json"

# The program's rule: a result is optimal only if its tolerance is at most this part of its cost.
_PRECISION = 1e-6

# The program's answer, if it took a problem without facilities.
_OF_NOTHING: Mapping[str, Any] = {"status": "optimal", "objective": 0, "bound": 0, "gap": 0, "assignment": []}


def quadratic_assignment(A: Any, B: Any, method: str = "exact", options: Mapping[str, Any] | None = None) -> Result:
    """Finds distinct ``p[i]`` that minimize the sum of ``A[i, k] * B[p[i], p[k]]``, and proves that none do better.

    Parameters
    ----------
    A, B
        Square matrices of real numbers: arrays, lists or SciPy sparse matrices. B may be the larger.
    method
        ``"exact"``, or ``"heuristic"`` for a good assignment without proof. ``"faq"`` and ``"2opt"`` run that too.
    options
        A dict with the keys of `Options`, such as ``maximize``, ``partial_match``, ``rng`` and ``time_limit``.

    Returns
    -------
    Result
        ``col_ind`` is p, and ``fun`` its cost. ``status`` is ``"optimal"`` once that is proven; at a limit, ``bound``
        is still a proven bound.

    Raises
    ------
    ValueError
        The input or an option cannot be used.
    RuntimeError
        The program failed, or its checker rejected the search.
    """
    command = _COMMANDS.get(method.lower()) if isinstance(method, str) else None
    if command is None:
        raise ValueError(f"method must be one of {', '.join(map(repr, _COMMANDS))}, and is {method!r}.")

    given = _options.checked(options, is_exact=command == "solve")
    problem = Problem(A, B, given)
    fields = _run(command, problem, given) if problem.facilities > 0 else _OF_NOTHING
    for note in fields.get("notes", []):
        warnings.warn(note, QapWarning, stacklevel=2)
    return _result(fields, problem)


def _run(command: str, problem: Problem, options: Mapping[str, Any]) -> Mapping[str, Any]:
    callback = options.get("callback")
    arguments = ["--json", "--progress=json" if callback else "--quiet", *_options.flags(options)]

    def report(line: dict[str, Any]) -> None:
        assert callback is not None
        fun, bound = _cost(line["objective"], problem), _cost(line["bound"], problem)
        seconds, left = float(line["seconds"]), _real(line["seconds_left"])
        callback(Progress(fun, bound, _real(line["gap"]), line["nodes"], seconds, left))

    with tempfile.TemporaryDirectory(prefix="qapbnb-") as folder:
        if "start" in options:
            start = Path(folder, _START)
            start.write_text(json.dumps([location + 1 for location in problem.layout(options["start"], "start")]))
            arguments.append(f"--start={start}")
        file = _options.path(options.get("problem_file", Path(folder, "problem.json")), "problem_file")
        Path(file).write_text(json.dumps(problem.form, separators=(",", ":")))
        outcome = _program.run([command, file, *arguments], report, any(key in options for key in _options.PATHS))

    if outcome.fields is not None:
        return {**outcome.fields, "notes": [_reworded(note, file, folder) for note in outcome.fields["notes"]]}

    message = _reworded(outcome.errors.rpartition("error: ")[2], file, folder)
    if outcome.code == _BAD_INPUT:
        raise ValueError(message)
    raise RuntimeError(f"qapbnb ended with exit code {outcome.code}: {message}")


def _reworded(message: str, file: str, folder: str) -> str:
    """The caller knows nothing of the files that carried the problem and the start, or of their keys."""
    for key, name in [("flow", "A"), ("distance", "B")]:
        message = message.replace(f"{file}, {key}", name)
    for carrier in [file, str(Path(folder, _START))]:
        message = re.sub(rf"{re.escape(carrier)}[:,] ", "", message)
    return _options.reworded(message)


def _result(fields: Mapping[str, Any], problem: Problem) -> Result:
    worst = -math.inf if problem.maximizes else math.inf
    fun = _cost(fields["objective"], problem)
    reason = fields.get("reason")
    result = Result(
        col_ind=_col_ind(fields["assignment"] or []),
        fun=worst if fun is None else fun,
        nit=fields.get("iterations", 0),
        bound=_cost(fields.get("bound"), problem),
        status=fields["status"],
        gap=_real(fields.get("gap")),
        tolerance=float(fields.get("tolerance", 0)),
        nodes=fields.get("nodes", 0),
        seconds=float(fields.get("seconds", 0)),
        message=reason and _options.reworded(reason),
        verified=fields.get("verified", False),
        alternatives=[_alternative(entry, problem) for entry in fields.get("alternatives", [])],
        current_fun=_cost(fields.get("current_objective"), problem),
    )
    if problem.cost_error > 0:
        _allow_for_rounding(result, problem)
    return result


def _allow_for_rounding(result: Result, problem: Problem) -> None:
    """The assignment may cost more than the program saw, and another one less, each by the error."""
    result.tolerance += 2 * problem.cost_error
    if result.bound is not None:
        result.bound += problem.cost_error if problem.maximizes else -problem.cost_error
    if result.status == "optimal" and result.tolerance > _PRECISION * abs(result.fun):
        result.status = "precision_limit"
        result.message = "Entries were rounded to 28 decimal places, which leaves the optimum open. Use smaller units."


def _alternative(entry: Mapping[str, Any], problem: Problem) -> Alternative:
    fun = int(entry["objective"]) if problem.is_integral else float(entry["objective"])
    return Alternative(fun, _col_ind(entry["assignment"]))


def _col_ind(assignment: list[int]) -> NDArray[np.intp]:
    return np.array(assignment, dtype=np.intp) - 1


def _cost(value: Any, problem: Problem) -> float | None:
    return int(value) if problem.is_integral and value is not None else _real(value)


def _real(value: Any) -> float | None:
    return None if value is None else float(value)
