"""Clock times and durations, read as minutes."""

import datetime
import re
from typing import NamedTuple

DAY = 1440.0
DATE = r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}"
_CLOCK = re.compile(
    rf"(?:(?P<date>{DATE}),?(?P<joint>[ T]+))?(?P<hours>\d{{1,4}})"
    r"(?:(?::|\s?[hu]\s?|\.(?=\d\d\s*(?:[ap]|uhr|uur)))(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?P<suffix>[ap]\.?(?:\s?m\.?)?|h|hrs?|uhr|uur)?"
    r"\s*(?P<zone>z|(?:utc|gmt)?[+-][01]\d(?::?[0-5]\d)?|utc|(?-i:[A-Z]{2,3}T))?",
    re.IGNORECASE,
)
_NAMED = {"noon": "12:00 pm", "midday": "12:00 pm", "12 noon": "12:00 pm", "midnight": "12:00 am"}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_DATE_IN_WORDS = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(?:(?P<before>\d\d?)[- ])?"
    rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?(?: (?P<after>\d\d?))?,?[- ](?P<year>\d{{4}}),?(?: at)?(?= )",
    re.IGNORECASE,
)
_AMOUNT = r"\d{1,9}(?:[.,]\d{1,2})?"
_IN_MINUTES = re.compile(rf"({_AMOUNT})\s*min(?:\.|s|utes?|uten|utos)?", re.IGNORECASE)
_DURATION = re.compile(
    rf"(?:PT)?(?:({_AMOUNT})\s*(?:h|hrs?|hours?|std)\.?\s*)?(?:({_AMOUNT})\s*(?:'|m|mins?|minut(?:es?|en|os))\.?\s*)?"
    rf"(?:({_AMOUNT})\s*(?:s|secs?|seconds?|sek)\.?)?",
    re.IGNORECASE,
)
_LONGEST = 60


class Clock(NamedTuple):
    minutes: float  # since midnight
    date: str = ""
    zone: str = ""  # +01:00, or a name such as CET
    has_half: bool = False  # AM or PM was given


def read_clock(cell: str) -> Clock | None:
    """None unless this is a time of day, or a number of minutes with its unit."""
    if len(cell) >= _LONGEST:
        return None
    if duration := _IN_MINUTES.fullmatch(cell):
        return Clock(_amount(duration[1]))
    clock = _CLOCK.fullmatch(_NAMED.get(cell.lower()) or _with_numeric_date(cell))
    if not clock or not (clock["minutes"] or clock["suffix"]):
        return None
    hours, minutes, suffix = int(clock["hours"]), int(clock["minutes"] or 0), (clock["suffix"] or " ").lower()
    zone = (clock["zone"] or "").upper()
    # 08:00-09:00 is a window, and 12A a house number.
    if zone[:1] == "-" and not (clock["date"] and (clock["seconds"] or clock["joint"].upper() == "T")):
        return None
    if suffix.rstrip(".") in ("a", "p") and not clock["minutes"]:
        return None
    if not clock["minutes"] and len(clock["hours"]) > (2 if suffix[0] in "ap" else 3):  # 830am, 0830h
        hours, minutes = divmod(hours, 100)
    if minutes > 59 or (suffix[0] in "ap" and not 1 <= hours <= 12):
        return None
    if suffix[0] in "ap":
        hours = hours % 12 + (12 if suffix[0] == "p" else 0)
    minutes_in = 60 * hours + minutes + _amount(clock["seconds"]) / 60
    return Clock(minutes_in, clock["date"] or "", _plain_zone(zone), suffix[0] in "ap")


def read_duration(cell: str) -> float | None:
    """Minutes in `45 min`, `1h 30m`, `90 s`, `PT15M` or `0:45`."""
    cell = cell.removeprefix("0 days ")  # how pandas writes one
    if cell and len(cell) < _LONGEST and (parts := _DURATION.fullmatch(cell)) and any(parts.groups()):
        return 60 * _amount(parts[1]) + _amount(parts[2]) + _amount(parts[3]) / 60
    clock = read_clock(cell)
    return clock.minutes if clock and not (clock.date or clock.zone or clock.has_half) else None


def zone_offset(zone: str) -> int | None:
    """Minutes ahead of UTC. None for a name, since the same letters stand for several zones."""
    return int(zone[0] + "1") * (60 * int(zone[1:3]) + int(zone[4:])) if zone[:1] in ("+", "-") else None


def minutes_to_dates(dates: set[str]) -> dict[str, float] | None:
    """The start of each date, counted from the first. None if their order is in doubt."""
    if len(dates - {""}) <= 1:
        return dict.fromkeys(dates, 0.0)
    readings = [days for order in ("ymd", "dmy", "mdy") if (days := _days(dates, order))]
    # Of day first and month first, one makes neighbouring days of what the other sets months apart.
    if len(readings) > 1:
        readings = [days for days in readings if max(days.values()) <= 7 * DAY]
    return readings[0] if readings and all(days == readings[0] for days in readings) else None


def spelled_clock(minutes: float) -> str:
    """To the nearest minute, as in `08:05`, and `00:30 +1d` on the next day."""
    days, within = divmod(round(minutes), int(DAY))
    return f"{within // 60:02}:{within % 60:02}" + (f" {days:+}d" if days else "")


def _with_numeric_date(cell: str) -> str:
    date = _DATE_IN_WORDS.match(cell)
    if not date or bool(date["before"]) == bool(date["after"]):
        return cell
    month, day = _MONTHS.index(date["month"].lower()) + 1, int(date["before"] or date["after"])
    return f"{date['year']}-{month:02}-{day:02}{cell[date.end() :]}"


def _days(dates: set[str], order: str) -> dict[str, float] | None:
    days = {}
    for date in dates:
        parts = dict(zip(order, re.split(r"[-./]", date)))
        if not date or (order == "ymd" and len(parts["y"]) < 4) or (order == "mdy" and "." in date):
            return None
        try:
            year = int(parts["y"]) + (2000 if len(parts["y"]) < 4 else 0)
            days[date] = datetime.date(year, int(parts["m"]), int(parts["d"])).toordinal()
        except ValueError:
            return None
    first = min(days.values())
    return {date: DAY * (day - first) for date, day in days.items()}


def _plain_zone(zone: str) -> str:
    if zone in ("Z", "UTC", "GMT"):
        return "+00:00"
    offset = re.search(r"([+-]\d\d):?(\d\d)?", zone)
    return f"{offset[1]}:{offset[2] or '00'}" if offset else zone


def _amount(text: str | None) -> float:
    return float((text or "0").replace(",", "."))
