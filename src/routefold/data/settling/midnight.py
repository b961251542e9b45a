"""Shifts through midnight, where times of day have no dates."""

import numpy as np

from routefold.data.cells.clock import DAY, spelled_clock
from routefold.data.drafts.draft import Draft

_HOUR = 60.0


def unroll_midnight(draft: Draft) -> None:
    """Moves to the next day the times that are meant there. What makes no sense is left, and refused later."""
    ready, due, depot = draft.column("ready").copy(), draft.column("due").copy(), draft.depot
    if draft.is_dated or len(ready) < 2 or not (draft.clock_times or (draft.units.get("due") and np.any(ready > due))):
        return
    given = np.concatenate([ready[ready > 0], due[np.isfinite(due)]])
    # Without any sign of a 24-hour clock, 9:00 to 5:00 is an office day.
    is_full_clock = draft.has_halves or np.any(given >= 13 * _HOUR)
    if not is_full_clock and np.any((given >= _HOUR) & (given < 5 * _HOUR)) and np.any(given >= 8 * _HOUR):
        draft.doubts.append(
            "no time is after 12:59, and those before 5:00 are read as at night. Write 1:00 PM or 13:00"
        )
    due[(due == 0) & (ready < DAY)] = DAY
    length = due + DAY - ready
    wraps = (ready > due) & (ready < DAY) & (length <= 21 * _HOUR) & is_full_clock
    wraps &= (ready >= 12 * _HOUR) | (due <= 4 * _HOUR)
    if wraps[depot] and ready[depot] < 12 * _HOUR:
        draft.doubts.append(f"the depot is read to close at {spelled_clock(due[depot])} at night, on the next day")
    if not wraps[depot]:  # in a day shift, two times the wrong way round are likelier a slip
        wraps &= (length <= 12 * _HOUR) | (due <= 4 * _HOUR)
    due[wraps] += DAY
    before = ready.copy(), due.copy()
    if wraps[depot]:
        _into_the_shift(draft, ready, due)
    else:
        _beside_an_open_day(draft, ready, due, wraps)
    for role, values in (("ready", ready), ("due", due)):
        if role in draft.values:
            draft.values[role] = values
    if wraps.any() or not np.array_equal(before, (ready, due)):
        draft.facts.append("windows run through midnight, and later times are on the next day")


def _into_the_shift(draft: Draft, ready: np.ndarray, due: np.ndarray) -> None:
    """Each window recurs daily, and the one that overlaps most with the depot's hours is taken."""
    start, end = ready[draft.depot], due[draft.depot]
    for stop in np.flatnonzero((np.arange(len(ready)) != draft.depot) & (ready < DAY) & (ready <= due)).tolist():
        opens, closes = ready[stop], due[stop]
        if opens == 0 and DAY - 1 <= closes <= DAY:
            due[stop] = end
        elif np.isinf(closes):
            ready[stop] += DAY * (0 < opens <= end - DAY)
        else:
            today, tomorrow = (min(closes + shift, end) - max(opens + shift, start) for shift in (0, DAY))
            if tomorrow > today and tomorrow >= 0:
                ready[stop], due[stop] = opens + DAY * (opens > 0 or _is_given(draft, stop)), closes + DAY
            if min(today, tomorrow) > 0:
                _doubt_once(draft, stop, ready, due, "is open at both ends of the shift")


def _beside_an_open_day(draft: Draft, ready: np.ndarray, due: np.ndarray, wraps: np.ndarray) -> None:
    """The depot's own hours do not wrap: they lie within a day, run on as 26:00, or are left open."""
    start, end = ready[draft.depot], due[draft.depot]
    if start == 0 and not DAY <= end < np.inf:
        start = _evening_start(ready, due)
        if start and not wraps.any() and np.isinf(end):
            draft.doubts.append(
                "windows lie late in the evening and early in the morning, and are read as of one calendar day. "
                "For a night shift, give the depot its hours, as in 21:00-07:00"
            )
        if not wraps.any() or end > 12 * _HOUR > start:
            start = 0.0
        elif end < start:
            end = due[draft.depot] = end + DAY
    is_night_shift = start >= 12 * _HOUR and end > DAY
    later = is_night_shift & (due < start) & (ready + DAY <= min(end, start + 16 * _HOUR)) & (ready <= due)
    later |= is_night_shift & np.isinf(due) & np.isinf(end) & wraps.any() & (ready > 0) & (ready + 8 * _HOUR <= start)
    due[later] += DAY
    ready[[stop for stop in np.flatnonzero(later).tolist() if ready[stop] > 0 or _is_given(draft, stop)]] += DAY
    for stop in np.flatnonzero(wraps).tolist() if not is_night_shift else ():
        # A night window meets a day shift in its early morning, or in its evening.
        if np.isfinite(end) and due[stop] - DAY - start > end - ready[stop]:
            ready[stop], due[stop] = 0.0, due[stop] - DAY
        _doubt_once(draft, stop, ready, due, "has a window through midnight")


def _evening_start(ready: np.ndarray, due: np.ndarray) -> float:
    """The first opening after a long gap in the daytime, if windows lie in the night on both sides of it. Else 0."""
    opens = np.unique(ready[(ready > 0) & (ready < DAY)])
    evening = opens[opens >= 16 * _HOUR]
    is_split = len(evening) and np.any(due <= 9 * _HOUR) and not np.any((opens > 9 * _HOUR) & (opens < 16 * _HOUR))
    return float(evening[0]) if is_split and np.any((ready > 0) & (ready < 5 * _HOUR) | (due <= 5 * _HOUR)) else 0.0


def _is_given(draft: Draft, stop: int) -> bool:
    """Whether a ready time of 0 is midnight, and not an empty cell."""
    return "ready" in draft.values and bool(draft.has_ready[stop])


def _doubt_once(draft: Draft, stop: int, ready: np.ndarray, due: np.ndarray, what: str) -> None:
    if not any(what in doubt for doubt in draft.doubts):
        window = f"{spelled_clock(ready[stop])} to {spelled_clock(due[stop])}"
        name = (draft.stops or draft.ids)[stop]
        draft.doubts.append(f"stop {name!r} {what}, and is served from {window}. Dates in the windows would settle it")
