"""Turns the caller's arrays into checked ones. Every message is in the caller's terms, and counts from 0."""

import numbers
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_LOCATIONS = 1024

# The program cannot even read more, and would name the entry in its own terms.
_LARGEST = 1e28


def real_array(value: Any, name: str) -> NDArray[Any]:
    """An array of integers or of doubles. A sparse matrix is made dense."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill them in.")
    if hasattr(value, "toarray"):
        _check_size(value.shape, name)
        value = value.toarray()

    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths.") from None

    if array.dtype.kind == "O" and all(isinstance(entry, numbers.Integral) for entry in array.flat):
        return np.array([int(entry) for entry in array.flat], dtype=object).reshape(array.shape)
    if array.dtype.kind == "O" and all(isinstance(entry, numbers.Real | Decimal) for entry in array.flat):
        return array.astype(np.float64)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, and has the type {array.dtype}.")
    if array.dtype.kind == "b":
        return array.astype(np.int64)
    return array.astype(np.float64) if array.dtype.kind == "f" else array


def square(value: Any, name: str) -> NDArray[Any]:
    matrix = np.atleast_2d(real_array(value, name))
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be a square matrix, and has the shape {matrix.shape}.")
    _check_size(matrix.shape, name)
    check_finite(matrix, name)
    return matrix


def check_finite(array: NDArray[Any], name: str) -> None:
    is_readable = np.logical_and(array > -_LARGEST, array < _LARGEST)
    if not is_readable.all():
        place = np.argwhere(~is_readable)[0]
        raise ValueError(f"{name}{place.tolist()} is {array[tuple(place)]}, and must be finite and below {_LARGEST}.")


def rows(value: Any, name: str, width: int) -> NDArray[Any]:
    """A table of this many columns. One row may stand alone, and None is no rows."""
    table = np.atleast_2d(real_array([] if value is None else value, name))
    if table.size == 0:
        return np.empty((0, width))
    if table.ndim != 2 or table.shape[1] != width:
        raise ValueError(f"{name} must have {width} columns, and has the shape {table.shape}.")
    check_finite(table, name)
    return table


def indices(value: Any, name: str, count: int, of: str, least: int = 0) -> list[int]:
    """Rows of the matrix `of`, which has `count`. Negative ones do not count from the end."""
    array = np.atleast_1d(real_array(value, name))
    if array.ndim != 1:
        raise ValueError(f"{name} must be a list of indices, and has the shape {array.shape}.")
    for entry in array.tolist():
        if not (least <= entry < count and entry == int(entry)):
            raise ValueError(f"{name} holds {entry}, but the rows of {of} are 0 to {count - 1}.")
    return [int(entry) for entry in array.tolist()]


def check_distinct(entries: list[int], name: str, of: str) -> None:
    for position, entry in enumerate(entries):
        if entry >= 0 and entry in entries[:position]:
            raise ValueError(f"{name} uses row {entry} of {of} twice.")


def _check_size(shape: tuple[int, ...], name: str) -> None:
    if max(shape, default=0) > _MOST_LOCATIONS:
        raise ValueError(f"{name} has the shape {shape}, and may have up to {_MOST_LOCATIONS} rows and columns.")
