"""One column of a table, and what a sample of its values looks like."""

import re
import shlex
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from routefold.data.cells.clock import DATE, read_clock, read_duration
from routefold.data.cells.numerals import to_number
from routefold.data.cells.text import quoted
from routefold.data.cells.windows import NO_TIME, split_window

SAMPLE = 300
YES = re.compile(r"1([.,]0*)?|y|yes|t|true|x|j|ja|wahr|oui|depot", re.IGNORECASE)
_NOTHING = re.compile(r"|0+([.,]0*)?|no|false|none|-", re.IGNORECASE)
_DATE = re.compile(rf"{DATE}([ T]00:00(:00)?)?")
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,' \xa0]*(e[+-]?\d+)?|inf", re.IGNORECASE)
_FIGURE = re.compile(r"\d[\d.,' ]* ?[^\W\d]*")
_TIME_IN_WORDS = re.compile(
    r"(?<![\d:])[0-2]?\d[:h][0-5]\d(?!\d)|\b\d{1,2}([.:]\d\d)? ?([ap]\.?m\b|uhr)|^[ap]m$"
    r"|\b(morning|afternoon|evening|noon|vormittags?|nachmittags?)\b",
    re.IGNORECASE,
)
_LONGEST_SERVICE = 240  # minutes


def says_nothing(cell: str) -> bool:
    return _NOTHING.fullmatch(cell) is not None


def says_no(cell: str) -> bool:
    return says_nothing(cell) or cell.lower() in ("n", "f", "nein", "falsch", "non")


def are_flags(cells: list[str]) -> bool:
    return all(says_no(cell) or YES.fullmatch(cell) for cell in cells)


def same_heading(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


def marked(cells: list[str]) -> dict[str, int]:
    """The cells that say something, each with its last row. `N` is no beside `Y`, and a name beside `S`."""
    rows = {cell: row for row, cell in enumerate(cells) if not says_nothing(cell)}
    others = {cell: row for cell, row in rows.items() if not says_no(cell)}
    return others if all(map(YES.fullmatch, others)) else rows


@dataclass(eq=False)
class Column:
    number: int  # from 1
    heading: str
    unit: str = ""  # from a row of units
    top: list[str] = field(default_factory=list)  # the first rows
    filled: list[str] = field(default_factory=list)  # the first cells that say something, wherever they are
    line: int = 0  # of the first of those
    written: str = ""  # the file's own heading, where it is read as if it had another

    @property
    def title(self) -> str:
        return f"{self.heading} ({self.unit})" if self.unit else self.heading

    @property
    def shown(self) -> str:
        return quoted(self.written or self.heading) if self.written or self.heading else f"number {self.number}"

    @property
    def typed(self) -> str:
        """As the value of a key in a shell. A heading that would be awkward there goes by its number."""
        heading = self.written or self.heading
        is_plain = re.fullmatch(r"[^,\[\]'\"\\$=]{1,60}", heading) and heading.isprintable()
        return shlex.quote(heading) if is_plain else str(self.number)

    @cached_property
    def kinds(self) -> Counter[str]:
        return Counter(_kind(cell) for cell in self.filled if not NO_TIME.fullmatch(cell))

    @cached_property
    def kind(self) -> str:
        """What most cells are: number, clock, duration, window, date, time in words, or text."""
        return max(self.kinds, key=lambda kind: (self.kinds[kind], kind != "text"), default="")

    @cached_property
    def numbers(self) -> np.ndarray:
        """Of the first rows, roughly read. NaN where there is none."""
        return np.array([to_number(cell.replace(",", ".")) for cell in self.top])

    @property
    def is_flag(self) -> bool:
        """Whether it holds nothing but yes and no."""
        return are_flags(self.filled)

    @property
    def holds_figures(self) -> bool:
        """Numbers, with or without a unit."""
        has_units = self.kind in ("text", "duration") and all(map(_FIGURE.fullmatch, self.filled))
        return self.kind == "number" or has_units

    @property
    def holds_times_of_day(self) -> bool:
        return self.kind == "clock" and not self.holds_durations

    @cached_property
    def holds_durations(self) -> bool:
        """With their units, or as clock times that are all too small for a working day."""
        minutes = [value for value in map(read_duration, self.filled) if value is not None]
        is_short = 2 * len(minutes) > len(self.filled) and max(minutes) <= _LONGEST_SERVICE
        return self.kind == "duration" or (self.kind == "clock" and is_short)

    @property
    def is_round(self) -> bool:
        """People choose times in steps of five minutes. House numbers and timestamps fall anywhere."""
        if self.kind == "clock":
            minutes = np.array([clock.minutes for clock in map(read_clock, self.filled) if clock])
            return bool(np.mean(np.isin(minutes % 60, (*range(0, 60, 5), 59))) >= 0.8)
        return self.kind == "number" and not np.any(self.amounts % 5)

    @cached_property
    def amounts(self) -> np.ndarray:
        """The numbers among the filled cells, roughly read."""
        values = np.array([to_number(cell.replace(",", ".")) for cell in self.filled])
        return values[np.isfinite(values)]

    @property
    def may_hold_minutes(self) -> bool:
        """Whether these are numbers such as people give for the time at a stop, in minutes, seconds or hours."""
        values = self.amounts
        if self.kind != "number" or not values.size or values.min() <= 0:
            return False
        if values.max() > _LONGEST_SERVICE:
            return bool(values.max() <= 60 * _LONGEST_SERVICE and not np.any(values % 30))
        return self.is_round or bool(values.min() < 1 and values.max() <= 2 and not np.any(values % 0.25))

    @property
    def time_in_words(self) -> str:
        return next((cell for cell in self.filled if _TIME_IN_WORDS.search(cell[:200])), "")

    @property
    def has_digits(self) -> bool:
        return any(cell[0].isdigit() for cell in self.filled)

    @property
    def is_dated(self) -> bool:
        return any(re.match(rf"{DATE}[ T,]", cell) for cell in self.filled)

    @property
    def counts_rows(self) -> bool:
        return len(self.top) > 2 and bool(np.all(np.diff(self.numbers) == 1))


def _kind(cell: str) -> str:
    if _DATE.fullmatch(cell):
        return "date"
    if _NUMBER.fullmatch(cell):
        return "number"
    if (ends := split_window(cell)) and _is_plausible(*ends):
        return "window"
    if (clock := read_clock(cell)) and "min" not in cell.lower():
        return "clock"
    if clock or read_duration(cell) is not None:
        return "duration"
    return "time in words" if _TIME_IN_WORDS.fullmatch(cell[:200]) else "text"


def _is_plausible(start: str, end: str) -> bool:
    """Two numbers with a dash between may as well be a telephone number or an order's."""
    if read_clock(start) or read_clock(end):
        return True
    opens, closes = (to_number(cell.replace(",", ".")) for cell in (start, end))
    return opens < closes <= 2 * 86400
