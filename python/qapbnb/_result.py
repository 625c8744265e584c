"""What a call returns and reports."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class QapWarning(UserWarning):
    """A note of the solver's."""


class Progress(NamedTuple):
    """What ``options["callback"]`` receives. A field is None while it is not known."""

    fun: float | None
    bound: float | None
    gap: float | None
    nodes: int | None
    seconds: float
    seconds_left: float | None


class Alternative(NamedTuple):
    fun: float
    col_ind: NDArray[np.intp]


class Result(dict[str, Any]):
    """The fields of a result, read by attribute or by key. docs/python.md describes them."""

    col_ind: NDArray[np.intp]
    fun: float
    nit: int
    bound: float | None
    status: str
    gap: float | None
    tolerance: float
    nodes: int
    seconds: float
    message: str | None
    verified: bool
    alternatives: list[Alternative]
    current_fun: float | None

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        return "\n".join(f"{name:>{width}}: {value}" for name, value in self.items())
