"""Solomon's text format: a name, the fleet, then a row of seven numbers for each stop."""

import re
from collections.abc import Iterator

import numpy as np

from routefold.data.cells.limits import require_size
from routefold.data.cells.numerals import number, to_numbers, whole
from routefold.data.cells.text import Line, TextFile, quoted
from routefold.data.drafts.draft import FIELDS, WORDS, Draft, require_distinct
from routefold.errors import InputError

SIGN = re.compile(r"(VEHICLES?\s+)?NUMBER\s+CAPACITY$|VEHICLES?$|VEHICLE NUMBER\s+\d", re.IGNORECASE)
_STARTS_AS_NUMBER = re.compile(r"[+-]?\.?\d")
_HEADING = re.compile(r"[^X]*X[^Y]*Y\D*DEMAND\W*READY\D*DUE\D*SERVICE\D*|CUSTOMERS?", re.IGNORECASE)


def read_solomon(file: TextFile) -> Draft:
    source, statements = str(file.path), file.statements()
    name, vehicles, capacity = _preamble(source, statements)
    rows: list[Line] = []
    for line, text in statements:
        if not rows and not _STARTS_AS_NUMBER.match(text):
            if len(text) > 200 or not _HEADING.fullmatch(text):
                raise InputError(
                    f"{source}, line {line}: expected the columns CUST NO., XCOORD., YCOORD., DEMAND, "
                    f"READY TIME, DUE DATE, SERVICE TIME, but found {quoted(text)}"
                )
        elif text.upper() != "EOF":
            rows.append((line, text))
            require_size(f"{source}, line {line}", len(rows))
    lines = [line for line, _ in rows]
    parsed = [_row(f"{source}, line {line}", text) for line, text in rows]
    ids = [stop for stop, _ in parsed]
    require_distinct(source, "customer number", ids, lines)
    table = np.array([values for _, values in parsed]).reshape(-1, len(FIELDS))
    labels = list(map(str, ids))
    return Draft(
        source,
        name or file.path.stem,
        labels,
        dict(zip(FIELDS, table.T)),
        dict.fromkeys(FIELDS, lines),
        depot=ids.index(0) if 0 in ids else 0,
        stops=None if ids == list(range(len(ids))) else labels,
        capacity=capacity,
        vehicles=vehicles,
    )


def _preamble(source: str, statements: Iterator[Line]) -> tuple[str, int, float]:
    name = ""
    for _, text in statements:
        if SIGN.match(text):
            break
        name = name or text[:200]
    # Some copies put each number after its own label, others put both under the two labels.
    words = [word for word in text.split(maxsplit=4) if _STARTS_AS_NUMBER.match(word)]
    for line, text in statements:
        place = f"{source}, line {line}"
        words += [w for w in text.split(maxsplit=8) if w.upper() not in ("VEHICLE", "NUMBER", "CAPACITY")]
        if len(words) > 2 or text.upper().startswith("CUST"):
            raise InputError(f"{place}: expected the number of vehicles and their capacity, not {quoted(text)}")
        if len(words) == 2:
            vehicles, capacity = whole(words[0], place, "NUMBER"), number(words[1], place, "CAPACITY")
            if vehicles < 1 or not 0 < capacity < np.inf:
                raise InputError(f"{place}: NUMBER {vehicles} and CAPACITY {capacity:g} must both be above 0")
            return name, vehicles, capacity
    raise InputError(f"{source}: ends before the number of vehicles and their capacity")


def _row(place: str, text: str) -> tuple[int, np.ndarray]:
    label, *words = text.split(maxsplit=20)
    stop = whole(label, place, "the customer number")
    if len(words) != len(FIELDS):
        pickups = " (pickups and deliveries are not supported)" if len(words) == 8 else ""
        raise InputError(f"{place}: customer {stop} has {len(words) + 1} values, not 7{pickups}: {quoted(text)}")
    values = to_numbers(words)
    if np.isnan(values).any():
        for name, word in zip(FIELDS, words):
            number(word, place, f"the {WORDS[name]} of customer {stop}")
    return stop, values
