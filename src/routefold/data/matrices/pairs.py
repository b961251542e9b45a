"""A matrix with a row for each pair of stops: from, to, and one or more figures."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from routefold.data.cells.grid import TITLE_ROWS, Grid, Row
from routefold.data.cells.notation import Notation
from routefold.data.cells.numerals import to_number
from routefold.data.cells.text import quoted
from routefold.data.drafts.draft import Draft
from routefold.data.matrices.labels import label_key, positions
from routefold.data.matrices.legs import KM_IN, MINUTES_IN, NO_ROAD, Matrix, read_legs, stated_unit
from routefold.data.tables.header import is_units_row
from routefold.data.tables.words import words_of
from routefold.errors import InputError

_ORIGIN = set("from origin orig source src start o i von de desde van fromid originid inputid".split())
_DESTINATION = set("to destination dest target dst end d j nach a hasta naar toid destinationid targetid".split())
_OF_A_LABEL = set("id name stop node index idx location point place code no customer input site".split())
_TIME = re.compile(r"time|dur|zeit|dauer|temps|tiempo|tijd", re.IGNORECASE)
_LENGTH = re.compile(r"dist|length|entfernung|strecke|afstand", re.IGNORECASE)
_BATCH = 20_000


class Pairs(NamedTuple):
    """Where the rows and the columns are."""

    last_above: int  # the header's line, or 0
    origin: int
    destination: int
    figures: dict[int, str]  # the headings of the other columns


class _Labels(dict[str, int]):
    """The stops in the order in which the file first names them, under each of their spellings."""

    def __init__(self, draft: Draft) -> None:
        self.places: dict[str, str] = {}  # of each stop's first spelling
        self._draft, self._names, self._by_key = draft, {*draft.ids, *(draft.stops or ())}, dict[str, int]()
        self._keys = Counter(map(label_key, self._names))

    def add(self, label: str, place: str) -> None:
        key = label if self._keys[label_key(label)] > 1 else label_key(label)
        self[label] = self._by_key.setdefault(key, len(self._by_key))
        if self[label] == len(self.places):
            self.places[label] = place
        if len(self.places) > len(self._draft.ids):
            extra = next((name for name in reversed(self.places) if label_key(name) not in self._keys), label)
            raise InputError(
                f"{self.places[extra]}: {quoted(extra)} is one stop more than the {len(self._draft.ids)} "
                f"of {self._draft.source}"
            )


def find_pairs(grid: Grid, draft: Draft) -> Pairs | None:
    """None unless the table has a row for each pair."""
    nodes, names = len(draft.ids), {*draft.ids, *(draft.stops or ())}
    top = list(islice(grid.rows(), 5))
    for line, cells in (row for row in top if 3 <= len(row[1]) <= TITLE_ROWS):
        ends = [
            [at for at, cell in enumerate(cells) if _is_end(cell, words) and cell not in names]
            for words in (_ORIGIN, _DESTINATION)
        ]
        figures = {at: cell for at, cell in enumerate(cells) if cell and at not in (*ends[0], *ends[1])}
        if all(ends) and figures:
            below = [row for row in top if row[0] > line]
            if below and not (below[0][1] + [""] * len(cells))[ends[0][0]] and is_units_row(below[0][1], below[1:]):
                line, units = below[0][0], dict(enumerate(below[0][1]))
                figures = {at: f"{cell} {units.get(at, '')}".strip() for at, cell in figures.items()}
            return Pairs(line, ends[0][0], ends[1][0], figures)
    # Without such headings, three columns and too many rows for a square tell it.
    has_three = all(len(cells) == 3 and cells[0] and cells[1] for _, cells in top)
    if nodes < 3 or not has_three or len(list(islice(grid.rows(), nodes + 2))) < nodes + 2:
        return None
    line, cells = top[0]
    has_header = np.isnan(to_number(cells[2].replace(",", "."))) and not NO_ROAD.fullmatch(cells[2])
    return Pairs(line, 0, 1, {2: cells[2]}) if has_header else Pairs(0, 0, 1, {2: ""})


def read_pairs(grid: Grid, pairs: Pairs, draft: Draft, decimal: str | None, wants_length: bool) -> Matrix:
    nodes, figure = len(draft.ids), _figure(grid, pairs, wants_length)
    width = max(pairs.origin, pairs.destination, figure) + 1

    def body() -> Iterator[Row]:
        return (row for row in grid.rows() if row[0] > pairs.last_above)

    def batches() -> Iterator[list[Row]]:
        rows = body()
        while batch := list(islice(rows, _BATCH)):
            for line, cells in (row for row in batch if len(row[1]) < width):
                if grid.separator:
                    raise InputError(f"{grid.place(line)}: has {len(cells)} cells, where a pair needs {width}")
                cells += [""] * width
            yield batch

    notation = Notation(decimal, grid.separator, lambda: ([cells[figure] for _, cells in b] for b in batches()))
    labels = _Labels(draft)
    values, seen = np.full((nodes, nodes), np.nan), np.zeros((nodes, nodes), bool)
    for batch in batches():
        for line, cells in batch:
            for label in (cells[pairs.origin], cells[pairs.destination]):
                if label not in labels:
                    labels.add(label, grid.place(line))
        batch = [row for row in batch if labels[row[1][pairs.origin]] != labels[row[1][pairs.destination]]]

        def describe(at: int, batch: list[Row] = batch) -> tuple[str, str]:
            line, cells = batch[at]
            return grid.place(line), f"travel from {cells[pairs.origin]} to {cells[pairs.destination]}"

        # A pair that is listed without a figure has no road. One that is not listed may be the mirror of another.
        legs = np.nan_to_num(
            read_legs([cells[figure] for _, cells in batch], notation, describe), nan=np.inf, posinf=np.inf
        )
        flat = np.array([labels[c[pairs.origin]] * nodes + labels[c[pairs.destination]] for _, c in batch], np.int64)
        before = np.where(seen.flat[flat], values.flat[flat], legs)
        values.flat[flat], seen.flat[flat] = legs, True
        for at in np.flatnonzero((before != legs) | (values.flat[flat] != legs))[:1]:
            raise InputError("{}: {} is given twice, with different values".format(*describe(at)))
    order = list(labels.places)
    if all(label.isdecimal() and len(label) < 19 for label in order):
        order.sort(key=int)
    rows = [labels[label] for label in order]
    stops = positions(order, [labels.places[label] for label in order] or [grid.source], draft)
    matrix = np.empty_like(values)
    matrix[np.ix_(stops, stops)] = values[np.ix_(rows, rows)]
    np.fill_diagonal(matrix, 0.0)
    heading = pairs.figures[figure]
    unit = stated_unit(heading)
    if unit == "m" and _TIME.search(heading):
        unit = "minutes"
    return Matrix(grid.source, matrix, unit, "a length" if _LENGTH.search(heading) else None, has_labels=True)


def _is_end(heading: str, words: set[str]) -> bool:
    own = set(words_of(heading))
    return bool(own & words) and own <= words | _OF_A_LABEL


def _figure(grid: Grid, pairs: Pairs, wants_length: bool) -> int:
    """The column of travel times, or of lengths. Failing that, the only one."""
    figures = pairs.figures
    times = [at for at, cell in figures.items() if _TIME.search(cell) or stated_unit(cell) in MINUTES_IN]
    lengths = [
        at for at, cell in figures.items() if at not in times and (_LENGTH.search(cell) or stated_unit(cell) in KM_IN)
    ]
    found = (lengths or times if wants_length else times or lengths) or list(figures)
    if len(found) != 1:
        listed = ", ".join(quoted(figures[at]) for at in found) or "none"
        raise InputError(
            f"{grid.place(pairs.last_above)}: needs one column of {'distances' if wants_length else 'travel times'} "
            f"beside from and to, and has {listed}"
        )
    return found[0]
