"""Rows of cells, whether they come from delimited text, a workbook or memory."""

import csv
import datetime
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np

from routefold.data.cells.limits import MAX_ROW_LENGTH
from routefold.data.cells.numerals import spelled
from routefold.data.cells.text import TextFile
from routefold.errors import InputError

Row = tuple[int, list[str]]
"""A row's number and its trimmed cells, at least one of which is not empty."""

TITLE_ROWS = 50  # how far down a header is looked for
_SEPARATORS = "\t;|, "
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


class Exact(str):
    """A cell that was stored as a number, so that its point is a decimal point."""


@dataclass(frozen=True)
class Grid:
    source: str
    rows: Callable[[], Iterator[Row]]  # starts from the top on each call
    line_word: str = "row"
    separator: str = ""  # of delimited text

    def place(self, line: int) -> str:
        return f"{self.source}, {self.line_word} {line}"


def text_grid(file: TextFile, merit: Callable[[list[Row]], float], decisive: float = math.inf) -> Grid:
    """The file cut at the separator that it declares, else at the one whose first rows have most `merit`.

    Blanks also stand inside cells, so they are not tried once another separator has `decisive` merit.
    """

    def cut(separator: str) -> Grid:
        return Grid(str(file.path), lambda: _delimited(file, separator), "line", separator)

    def judge(separator: str) -> float:
        try:
            return merit(list(islice(_delimited(file, separator, strict=False), TITLE_ROWS)))
        except InputError:
            return -1

    if declared := _DECLARED.fullmatch(next(file.lines(MAX_ROW_LENGTH), (0, ""))[1]):
        if declared[1] not in _SEPARATORS:
            raise InputError(f"{file.path}, line 1: the separator {declared[1]!r} is not supported")
        return cut(declared[1])
    merits = {separator: judge(separator) for separator in _SEPARATORS if separator != " "}
    if max(merits.values()) < decisive:
        merits[" "] = judge(" ")
    return cut(max(merits, key=merits.__getitem__))


def typed_rows(rows: Iterable[Iterable[Any]], first: int = 1) -> Iterator[Row]:
    for line, values in enumerate(rows, first):
        cells = ["" if value is None else cell_text(value) for value in values]
        if any(cells):
            yield line, cells


def cell_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, np.timedelta64 | np.datetime64):
        value = value.astype(f"{value.dtype.char}8[us]").item()
    if isinstance(value, Integral):
        return Exact(value if int(value).bit_length() < 1000 else "inf")
    if isinstance(value, Real):
        return "" if value != value else Exact(spelled(float(value)))
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value = value.replace(tzinfo=None) - _EXCEL_DAY_ZERO  # how Excel holds 24:00 and later
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _delimited(file: TextFile, separator: str, strict: bool = True) -> Iterator[Row]:
    lines = (text for _, text in file.lines(MAX_ROW_LENGTH))
    if separator == " ":
        lines = (text.replace("\t", " ").strip() + "\n" for text in lines)
    else:
        # Hand-aligned files have blanks after a closing quote, which a strict reader refuses.
        padded = re.compile(f'(?<=[^"{separator}]") +(?=[{separator}\n]|$)')
        lines = (padded.sub("", text) if '" ' in text else text for text in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            cells = list(map(str.strip, cells))
            if any(cells) and not (line == 1 and cells[0].lower().startswith("sep=")):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{file.path}, line {line}: a cell is too long or its quotes do not match ({error})") from None
