"""A time window in one cell, cut into its two ends."""

import re

from routefold.data.cells.clock import read_clock

NO_TIME = re.compile(r"|[-–—]+|n/?a|none|null|any ?(time)?|all[- ]day|flexible|24/7", re.IGNORECASE)
_BETWEEN = re.compile(r"[-–—~/]|\.\.|(?<=[\s\dm])(?:to|until|till|and|bis|tot|[aà](?=\s))(?=[\s\d])", re.IGNORECASE)
_BRACKETED = re.compile(r"[\[(]\s*([^,;]+?)\s*[,;]\s*([^,;]+?)\s*[\])]")
_OPENS = re.compile(r"(?:after|from|not before|between|von|ab|>=?)\s*(.+)", re.IGNORECASE)
_CLOSES = re.compile(r"(?:before|by|until|till|not after|no later than|bis|<=?)\s*(.+)", re.IGNORECASE)
_NUMBER = re.compile(r"\d[\d.,' ]*(e\+?\d+)?|inf", re.IGNORECASE)
_HOUR = re.compile(r"(\d{1,2})(?:[.:]([0-5]\d)(:[0-5]\d)?)?")
_LONGEST = 120


def split_window(cell: str) -> tuple[str, str] | None:
    """The opening and the closing, of which either may be empty. None unless the cell is one window."""
    if NO_TIME.fullmatch(cell):
        return "", ""
    if len(cell) > _LONGEST:
        return None
    if (closes := _CLOSES.fullmatch(cell)) and _is_time(closes[1]):
        return "", closes[1]
    if opens := _OPENS.fullmatch(cell):
        cell = opens[1]
        if _is_time(cell):
            return cell, ""
    if pair := _BRACKETED.fullmatch(cell):
        cuts = [(pair[1].strip("'\""), pair[2].strip("'\""))]
    else:
        cuts = [(cell[: cut.start()].strip(), cell[cut.end() :].strip()) for cut in _BETWEEN.finditer(cell)]
    cuts = [ends for ends in cuts if all(not end or _is_time(end) for end in ends)]
    if len(cuts) != 1:
        return None
    start, end = _completed(*cuts[0])
    if whole := read_clock(cell):  # the dash may be that of a zone west of Greenwich
        closing = read_clock(end)
        if cuts[0][0].count(":") > 1 or not closing or closing.minutes <= whole.minutes:
            return None
    return start, end


def share_half(start: str, end: str) -> tuple[str, str]:
    """Gives an end without AM or PM the one that makes the window shortest: 11:00-1:00 PM opens in the morning."""
    opens, closes = read_clock(start), read_clock(end)
    if closes and closes.has_half and (options := _both_halves(start)):
        return min(options, key=lambda option: (closes.minutes - options[option]) % 1440), end
    if opens and opens.has_half and (options := _both_halves(end)):
        return start, min(options, key=lambda option: (options[option] - opens.minutes) % 1440)
    return start, end


def _both_halves(cell: str) -> dict[str, float]:
    date, _, time = cell.rpartition(" ")
    if not _HOUR.fullmatch(time):
        return {}
    options = (f"{date} {time} {half}".strip() for half in ("am", "pm"))
    return {option: clock.minutes for option in options if (clock := read_clock(option))}


def _completed(start: str, end: str) -> tuple[str, str]:
    """What one end says holds for both: in 8-12h, the 8 is an hour too."""
    start, end = share_half(start, end)
    if "min" not in (start + end).lower() and (read_clock(start) or read_clock(end)):
        return _as_clock(start), _as_clock(end)
    return start, end


def _as_clock(cell: str) -> str:
    hour = _HOUR.fullmatch(cell)
    return f"{hour[1]}:{hour[2] or '00'}{hour[3] or ''}" if hour and int(hour[1]) <= 24 else cell


def _is_time(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or read_clock(cell))
