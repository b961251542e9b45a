"""Bringing travel, windows and service to one unit, which is minutes wherever any of them has a unit."""

from typing import TypeVar

import numpy as np

from routefold.data.cells.limits import MAX_VALUE
from routefold.data.drafts.draft import WORDS, Draft
from routefold.data.drafts.options import ReadOptions
from routefold.data.matrices.legs import (
    KM_IN,
    MINUTES_IN,
    Matrix,
    mark_missing_roads,
    mirror_half,
    zero_small_negatives,
)
from routefold.errors import InputError

TIMES = ("ready", "due", "service")
MATRIX_UNITS = "matrix_unit=minutes|seconds|hours, or m|km|miles with speed="
_Times = TypeVar("_Times", float, np.ndarray)
_PER_MINUTE = {"seconds": 60.0, "milliseconds": 60_000.0}


def settle_coordinates(draft: Draft, options: ReadOptions) -> None:
    if options.coordinates and "x" in draft.values and draft.metric is None:
        draft.used.add("coordinates")
        draft.degrees = options.coordinates == "degrees"
    if draft.degrees and draft.metric is None and draft.matrix is None and options.matrix is None:
        draft.travel_unit = "minutes"


def with_roads_marked(matrix: Matrix, draft: Draft) -> np.ndarray:
    zero_small_negatives(matrix, draft)
    mirror_half(matrix, draft)
    if huge := mark_missing_roads(matrix.values):
        draft.facts.append(f"in {matrix.source}, {huge:.10g} and more means no road")
    return matrix.values


def settle_matrix(matrix: Matrix, draft: Draft, options: ReadOptions) -> None:
    """Sets the draft's travel times."""
    draft.used.add("matrix_unit")
    if matrix.unit and options.matrix_unit not in (None, matrix.unit) and matrix.is_unit_fixed:
        raise InputError(
            f"{matrix.source}: is in {matrix.unit} by its format, so matrix_unit={options.matrix_unit} is wrong"
        )
    if matrix.unit and options.matrix_unit not in (None, matrix.unit):
        draft.doubts.append(
            f"{matrix.source} says {matrix.unit}, and is read in {options.matrix_unit} as matrix_unit asks"
        )
    unit, values = options.matrix_unit or matrix.unit, with_roads_marked(matrix, draft)
    has_times = any(np.any(np.isfinite(times) & (times > 0)) for times in map(draft.column, TIMES))
    fact = f"travel from {matrix.source}" if options.matrix is not None else "travel from the file's matrix"
    if unit in KM_IN and options.speed is not None:
        draft.used.add("speed")
        draft.lengths = (values, unit) if draft.fleet or draft.limits else None
        values = values * (60 * KM_IN[unit]) / max(options.speed, 1 / MAX_VALUE)
        draft.travel_unit, fact = "minutes", f"{fact}, in {unit} at {options.speed:g} km/h"
    elif unit in KM_IN and (has_times or options.matrix_unit):
        raise InputError(f"{matrix.source}: lengths in {unit} need a speed in km/h to become times, as in speed=30")
    elif unit in MINUTES_IN:
        values = in_minutes(values, unit)
        draft.travel_unit, fact = "minutes", f"{fact}, in {unit}"
    elif unit:
        draft.travel_unit, fact = unit, f"{fact}, in {unit}"
    elif matrix.hinted_unit not in (None, "minutes") and has_times:
        doubt = f"{matrix.source} is headed as {matrix.hinted_unit}, but nothing is converted without {MATRIX_UNITS}"
        if draft.clock_times:
            raise InputError(doubt)
        draft.doubts.append(doubt)
    draft.matrix = values
    draft.facts.append(fact)


def settle_times(draft: Draft, options: ReadOptions) -> None:
    """Afterwards `draft.units` has the unit that each role's plain numbers were converted from, if they were."""
    plain = {role: mask for role in TIMES if (mask := draft.plain(role)).any()}
    stated = {role: unit for role, unit in draft.units.items() if role in plain}
    key = options.time_unit
    if key == "hhmm":  # "Opens (hrs)" may well hold 0800
        stated = {role: unit for role, unit in stated.items() if role == "service" or unit != "hours"}
    if key and any(stated.get(role, key) == key for role in plain):
        draft.used.add("time_unit")
    has_minutes = draft.travel_unit == "minutes" or any(mask.any() for mask in draft.in_minutes.values())
    figures = [draft.limits, *(row.figures for row in (draft.fleet.rows if draft.fleet else ()))]
    timed = [figure for each in figures for role, figure in each.items() if role != "duration_cost"]
    has_minutes |= any(figure.unit in (*MINUTES_IN, "hhmm") for figure in timed)
    if not (key or has_minutes or len(set(stated.values())) > 1 or "hhmm" in stated.values()):
        draft.units, draft.time_unit = {}, next(iter(stated.values()), None)
        for role, unit in [(role, unit) for role, unit in stated.items() if unit != "minutes"][:1]:
            draft.doubts.append(
                f"the {WORDS[role]} is headed as {unit}, so travel and all other times are taken to be in {unit} too. "
                "If travel is in minutes, name the unit of the times with time_unit="
            )
        return
    draft.time_unit = "minutes" if has_minutes or plain else None
    draft.units = (dict.fromkeys(plain, key) if key else {}) | stated
    if draft.units.get("service") == "hhmm" and "service" not in stated:
        draft.units["service"] = "minutes"
    as_hhmm = [draft.values[role][plain[role]] for role, unit in draft.units.items() if unit == "hhmm"]
    has_point = all(values.max() <= 24 for values in as_hhmm) or any(np.any(values % 1) for values in as_hhmm)
    for role, unit in draft.units.items():
        values, mask = draft.values[role].copy(), plain[role]
        values[mask] = _from_hhmm(draft, role, mask, has_point) if unit == "hhmm" else in_minutes(values[mask], unit)
        draft.values[role] = values
    windows = {draft.units.get(role) for role in ("ready", "due")}
    draft.clock_times |= "hhmm" in windows
    if "seconds" in windows and draft.matrix is not None and draft.travel_unit is None:
        raise InputError(f"{draft.source}: its times are in seconds, so say what the matrix is in: {MATRIX_UNITS}")


def in_minutes(values: _Times, unit: str) -> _Times:
    """From seconds, milliseconds, minutes or hours."""
    return values / _PER_MINUTE[unit] if unit in _PER_MINUTE else values * MINUTES_IN[unit]


def _from_hhmm(draft: Draft, role: str, plain: np.ndarray, has_point: bool) -> np.ndarray:
    """830 is half past eight, and so is 8.30 in a table that writes its times with a point."""
    values = draft.values[role][plain]
    digits = np.round(values * 100, 6) if has_point else values
    hours, minutes = np.divmod(digits, 100)
    for at in np.flatnonzero((minutes >= 60) | (hours > 48) | (minutes % 1 > 0))[:1]:
        cause = f"has {WORDS[role]} {values[at]:.10g}, which is no time of day as time_unit=hhmm takes it"
        raise draft.fault(int(np.flatnonzero(plain)[at]), role, cause)
    return 60 * hours + minutes
