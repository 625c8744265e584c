"""Writes a call's matrices and rules in the program's JSON form."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _options
from ._options import name_of

# The program reads numbers to this many decimal places. A double has more only if it is below the second number.
_PLACES = 28
_SHORT_ENOUGH = 1e-11


class Problem:
    """Facilities are named A[0], A[1], ..., and locations B[0], ..., so the program's messages count from 0."""

    def __init__(self, flow: Any, distance: Any, options: Mapping[str, Any]) -> None:
        self._flow = _arrays.square(flow, "A")
        self._distance = _arrays.square(distance, "B")
        self.facilities = len(self._flow)
        self.locations = len(self._distance)
        if self.facilities > self.locations:
            raise ValueError(
                f"A has {self.facilities} rows and B only {self.locations}, but each row of A takes a row of B. "
                "To match the smaller graph into the larger, give it as A."
            )

        self.maximizes = _options.switch(options, "maximize")

        #: Whether every cost is an integer by its type.
        self.is_integral = True

        #: How far any entry moved when it was rounded to the places that the program reads.
        self._rounding = 0.0
        self.form: dict[str, Any] = {
            "facilities": [f"A[{i}]" for i in range(self.facilities)],
            "locations": [f"B[{j}]" for j in range(self.locations)],
            "flow": self._costs(self._flow),
            "distance": self._costs(self._distance),
            "maximize": self.maximizes,
            "fix": self._pairs(options, "partial_match", are_distinct=True),
            "forbid": self._pairs(options, "forbid", are_distinct=False),
            "allow": self._zones(options.get("allow", {})),
            "apart": self._spacings(options, "apart"),
            "near": self._spacings(options, "near"),
        }
        if "linear" in options:
            self._add_linear(options["linear"])
        self._add_moves(options)

    @property
    def cost_error(self) -> float:
        """How far that rounding can move an assignment's cost: each product by its factors, and each single term."""
        if self._rounding == 0:
            return 0.0
        factors = float(np.abs(self._flow).max()) + float(np.abs(self._distance).max()) + self._rounding
        return self._rounding * self.facilities * (self.facilities * factors + 2)

    def layout(self, value: Any, key: str, least: int = 0) -> list[int]:
        """A row of B for each row of A."""
        layout = _arrays.indices(value, name_of(key), self.locations, "B", least)
        if len(layout) != self.facilities:
            raise ValueError(f"{name_of(key)} has {len(layout)} entries, and A has {self.facilities} rows.")
        _arrays.check_distinct(layout, name_of(key), "B")
        return layout

    def _costs(self, array: NDArray[Any]) -> Any:
        if array.dtype.kind != "f":
            return array.tolist()

        self.is_integral = False
        is_long = (array != 0) & (np.abs(array) < _SHORT_ENOUGH)
        rounded = array.copy()
        rounded[is_long] = [round(entry, _PLACES) for entry in array[is_long].tolist()]
        self._rounding = max(self._rounding, float(np.abs(rounded - array).max(initial=0)))
        return rounded.tolist()

    def _facilities(self, value: Any, key: str) -> list[str]:
        return [f"A[{i}]" for i in _arrays.indices(value, name_of(key), self.facilities, "A")]

    def _locations(self, value: Any, key: str) -> list[str]:
        return [f"B[{j}]" for j in _arrays.indices(value, name_of(key), self.locations, "B")]

    def _pairs(self, options: Mapping[str, Any], key: str, are_distinct: bool) -> list[dict[str, str]]:
        table = _arrays.rows(options.get(key), name_of(key), 2)
        pairs = zip(self._facilities(table[:, 0], key), self._locations(table[:, 1], key), strict=True)
        if are_distinct:
            for column, matrix in enumerate("AB"):
                _arrays.check_distinct([int(entry) for entry in table[:, column]], name_of(key), matrix)
        return [{"facility": facility, "location": location} for facility, location in pairs]

    def _zones(self, zones: Any) -> list[dict[str, list[str]]]:
        if not isinstance(zones, Mapping):
            raise ValueError(f"{name_of('allow')} must be a dict from a row of A to its rows of B.")
        rules = []
        for facilities, zone in zones.items():
            locations = self._locations(sorted(zone) if isinstance(zone, set | frozenset) else zone, "allow")
            if not locations:
                raise ValueError(f"{name_of('allow')}[{facilities}] is empty.")
            rules.append({"facilities": self._facilities(facilities, "allow"), "locations": locations})
        return rules

    def _spacings(self, options: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
        table = _arrays.rows(options.get(key), name_of(key), 3)
        return [{"facilities": self._facilities(row[:2], key), "distance": row.tolist()[2]} for row in table]

    def _add_linear(self, value: Any) -> None:
        """As in SciPy's linear_sum_assignment, an infinitely bad entry forbids its pair."""
        name = name_of("linear")
        linear = _arrays.real_array(value, name)
        if linear.shape != (self.facilities, self.locations):
            raise ValueError(f"{name} must have the shape {(self.facilities, self.locations)}, and has {linear.shape}.")

        is_forbidden = linear == (-math.inf if self.maximizes else math.inf)
        finite = np.where(is_forbidden, 0, linear)
        _arrays.check_finite(finite, name)
        self.form["linear"] = self._costs(finite)
        for facility, location in np.argwhere(is_forbidden).tolist():
            self.form["linear"][facility][location] = "x"

    def _add_moves(self, options: Mapping[str, Any]) -> None:
        if "current" in options:
            current = self.layout(options["current"], "current", least=-1)
            self.form["current"] = {f"A[{i}]": f"B[{j}]" for i, j in enumerate(current) if j >= 0}
        for key in ["max_moves", "move_cost"]:
            if key in options and "current" not in options:
                raise ValueError(f"{name_of(key)} needs {name_of('current')}.")

        if "max_moves" in options:
            self.form["max_moves"] = _options.count(options["max_moves"], "max_moves", 0)
        if "move_cost" in options:
            cost = _arrays.real_array([options["move_cost"]], name_of("move_cost"))
            if cost.shape != (1,) or not math.isfinite(cost[0]):
                raise ValueError(f"{name_of('move_cost')} must be a finite number.")
            self.form["move_cost"] = self._costs(cost)[0]
