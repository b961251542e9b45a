"""Clock times, read as minutes."""

import datetime
import re

_CLOCK = re.compile(
    r"(?:(?P<date>\d{1,4}[-./]\d{1,2}[-./]\d{1,4}),?[ T]+)?(?P<hours>\d{1,4})"
    r"(?:(?::|\s?h\s?|\.(?=\d\d\s*(?:[ap]|uhr)))(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?P<suffix>[ap]\.?\s?m\.?|h|uhr)?",
    re.IGNORECASE,
)
_IN_MINUTES = re.compile(r"(\d{1,9}(?:[.,]\d{1,2})?)\s*min(?:\.|s|utes?)?", re.IGNORECASE)


def clock_minutes(cell: str) -> tuple[float, str] | None:
    """Minutes since midnight and the date in front, if any. None unless a clock time or a duration."""
    if duration := _IN_MINUTES.fullmatch(cell):
        return float(duration[1].replace(",", ".")), ""
    clock = _CLOCK.fullmatch(cell) if len(cell) < 60 else None
    if not clock or not (clock["minutes"] or clock["suffix"]):
        return None
    hours, half = int(clock["hours"]), (clock["suffix"] or " ")[0].lower()
    if half in "ap":
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if half == "p" else 0)
    seconds = float((clock["seconds"] or "0").replace(",", "."))
    return 60 * hours + int(clock["minutes"] or 0) + seconds / 60, clock["date"] or ""


def minutes_to_dates(dates: set[str]) -> dict[str, float] | None:
    """The start of each date, counted from the first. None if their order is in doubt."""
    if len(dates - {""}) <= 1:
        return dict.fromkeys(dates, 0.0)
    try:
        days = {date: datetime.date.fromisoformat(date).toordinal() for date in dates}
    except ValueError:
        return None
    first = min(days.values())
    return {date: 1440.0 * (day - first) for date, day in days.items()}
