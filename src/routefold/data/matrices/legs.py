"""The cells of a matrix, whatever its layout: numbers, units, and the marks for a missing road."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from routefold.data.cells.amounts import LENGTHS
from routefold.data.cells.clock import read_duration
from routefold.data.cells.limits import MAX_VALUE
from routefold.data.cells.notation import Notation
from routefold.data.drafts.draft import Draft
from routefold.errors import InputError

NO_ROAD = re.compile(r"|null|none|nan|#?n/?a|<na>|[-–—x∞]|\+?inf(inity)?|no r(oad|oute)|unreachable", re.IGNORECASE)
MINUTES_IN = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}
KM_IN = LENGTHS
_UNIT_WORDS = {
    "minutes": "min mins minute minutes minuten",
    "seconds": "s sec secs second seconds sekunden",
    "hours": "h hr hrs hour hours stunden",
    "m": "m meter meters metre metres",
    "km": "km kms kilometer kilometers kilometre kilometres",
    "miles": "mi mile miles",
}
_UNIT_OF = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
# What programs write where they mean "never": nines, and the largest integers.
_MARKERS = [*(10.0**digits - 1 for digits in range(3, 16)), *(2.0**bits - 1 for bits in (15, 16, 31, 32))]
_NOISE_SHARE = 0.02  # of a typical leg
_SERVICE_NOISE = {"seconds": 30.0, "m": 100.0}


class Matrix(NamedTuple):
    source: str
    values: np.ndarray  # in the draft's order. NaN where a cell is empty or says that there is no road
    unit: str | None = None  # as the format or a column's heading states it
    hinted_unit: str | None = None  # as a title mentions it
    is_unit_fixed: bool = False  # by the service that wrote the file
    has_labels: bool = False  # its rows were matched with the stops by name


def stated_unit(text: str) -> str | None:
    """The one unit that a heading or title names."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|['’]s\b", " ", text[:1000]).lower())
    units = {_UNIT_OF[word] for word in words if word in _UNIT_OF}
    return units.pop() if len(units) == 1 else None


def read_legs(cells: list[str], notation: Notation, describe: Callable[[int], tuple[str, str]]) -> np.ndarray:
    """`describe` gives the place of a cell and what it is, for a message."""
    values = notation.quick_numbers(cells)
    for at in np.flatnonzero(~(values >= 0)).tolist():
        if NO_ROAD.fullmatch(cells[at]):
            continue
        place, what = describe(at)
        if ":" in cells[at] and read_duration(cells[at]) is not None:
            raise InputError(f"{place}: {what} is {cells[at]}: write a matrix in plain numbers, such as minutes")
        values[at] = notation.number(cells[at], place, what)
        if is_no_noise(values[at]):
            raise not_travel(place, what, cells[at])
    return values


def not_travel(place: str, what: str, value: object) -> InputError:
    return InputError(f"{place}: {what} is {value}, not a number of at least 0. Where there is no road, write inf")


def is_no_noise(values: Any) -> Any:
    """Of negative numbers, a whole one such as -1 is some program's mark, and no error of rounding."""
    return (values < 0) & (values == np.floor(values))


def zero_small_negatives(matrix: Matrix, draft: Draft) -> None:
    """OSRM gives them between points that are very close, and they live on in tables made from its replies."""
    values, names = matrix.values, draft.stops or draft.ids
    if not (negative := values < 0).any():
        return
    roads = values[np.isfinite(values) & (values > 0)]
    most = _NOISE_SHARE * np.median(roads) if roads.size else 0.0
    if matrix.is_unit_fixed:
        wrong = values < -max(most, _SERVICE_NOISE.get(matrix.unit or "", 0.0))
    else:
        wrong = (values < -most) | is_no_noise(values)
    for origin, destination in np.argwhere(wrong)[:1]:
        what = f"travel from {names[origin]} to {names[destination]}"
        raise not_travel(matrix.source, what, values[origin, destination])
    draft.doubts.append(
        f"{matrix.source} has small negative legs ({negative.sum():,}, down to {values[negative].min():g}), "
        "which are read as 0"
    )
    values[negative] = 0.0


def mirror_half(matrix: Matrix, draft: Draft) -> None:
    """Fills in a matrix that gives every pair in one direction only."""
    values, empty = matrix.values, np.isnan(matrix.values)
    if len(values) > 2 and 2 * empty.sum() == len(values) * (len(values) - 1) and not np.any(empty & empty.T):
        values[empty] = values.T[empty]
        draft.doubts.append(
            f"{matrix.source} gives each pair in one direction only, and the way back is taken to be the same"
        )


def mark_missing_roads(values: np.ndarray) -> float | None:
    """Makes empty cells and huge numbers infinite, in place. Returns the least number that was taken for huge."""
    huge = _least_huge(values)
    values[~(values < (huge or np.inf))] = np.inf
    return huge


def _least_huge(values: np.ndarray) -> float | None:
    """A number is huge if it stands far apart from the real legs: the less so, the more it looks like a marker."""
    top = np.max(values, where=np.isfinite(values), initial=0.0)
    if top < 1e6 and top not in (*_MARKERS, 1e5):
        return None
    large = np.unique(values[np.isfinite(values) & (values >= _MARKERS[0])])
    below = np.concatenate([[np.max(values, where=values < _MARKERS[0], initial=0.0)], large[:-1]])
    gap = np.where(np.isin(large, _MARKERS), 10, np.where(np.isin(large, 10.0 ** np.arange(5, 16)), 100, np.inf))
    gap = np.where(large >= 1e6, np.minimum(gap, 1000), gap)
    huge = large[(large > MAX_VALUE) | ((below > 0) & (large / gap >= below))]
    return float(huge[0]) if huge.size else None
