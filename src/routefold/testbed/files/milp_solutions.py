"""One sample as a MILP solver writes it: a variable to a line, often without those that are zero."""

import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from routefold.data.cells.grid import Row
from routefold.data.cells.text import quoted
from routefold.errors import InputError
from routefold.testbed.files.sample_tables import COMMENT, Stated, heading, trimmed, value_of

_OBJECTIVE = re.compile(
    r"(?<!\S)(?:objective(?:[ _]value)?|=obj=|energy)[\s:=]+([-+−]?[\d.]+(?:,\d+)?(?:e[-+]?\d+)?)$", re.IGNORECASE
)
_NO_SOLUTION = re.compile(r"infeasible|no solution|=infeas=", re.IGNORECASE)
_LABELS, _VALUES = ("variable", "var", "name", "varname", "label"), ("value", "val", "x")  # headings of a table
_ADDED = ("quadobjvar", "nlobjvar", "objvar", "objconstant", "constant")  # by solvers, to hold part of the objective


def from_solution(rows: list[Row], own: set[str]) -> Stated | None:
    """As Gurobi, SCIP, HiGHS and CBC write it, or as a table of labels and values. None for any other form."""
    energy, entries, is_indexed, has_failed = None, list[tuple[int, list[str]]](), False, False
    for line, cells in _two_columns(rows, own):
        text = " ".join(trimmed(cells))
        if text.startswith("# Rows"):  # HiGHS goes on with the constraints and the dual values
            break
        is_indexed |= text.startswith("# Columns -")  # its sparse style ends each line with the column's number
        has_failed |= bool(_NO_SOLUTION.search(text))
        if stated := _OBJECTIVE.search(text):
            energy = stated[1]
        elif not COMMENT.match(cells[0]):
            entries.append((line, _entry(cells, own, is_indexed)))
    pairs = [at for at, (_, words) in enumerate(entries) if len(words) == 2 and not math.isnan(value_of(words[1]))]
    named = [at for at, (_, words) in enumerate(entries) if not own.isdisjoint(words)]
    if any(entries[at][1][0] in own for at in pairs):
        for line, words in (entries[at] for at in sorted({*range(named[0], len(entries))} - {*pairs})):
            raise InputError(f"line {line}: expected a variable and its value, but found {quoted(' '.join(words))}")
        if own <= {entries[at][1][0] for at in pairs}:  # then all that stands above the first variable is a title
            pairs = [at for at in pairs if at >= named[0]]
    elif named or any(not math.isnan(value_of(words[0])) for _, words in entries):
        return None
    elif has_failed:
        raise InputError("the solver that wrote it found no solution")
    elif energy is None:
        return None
    return solution([(entries[at][1][0], value_of(entries[at][1][1])) for at in pairs], energy, own)


def from_cplex(text: str, own: set[str]) -> Iterator[Stated]:
    """Each solution in CPLEX's XML."""
    try:
        solutions = list(ElementTree.fromstring(text).iter("CPLEXSolution"))
    except ElementTree.ParseError as error:
        raise InputError(f"is damaged, or is no solution of CPLEX ({error})") from None
    for found in solutions:
        values = [(each.get("name", ""), value_of(each.get("value", ""))) for each in found.iter("variable")]
        yield solution(values, next((each.get("objectiveValue") for each in found.iter("header")), None), own)


def solution(values: list[tuple[str, Any]], energy: Any, own: set[str]) -> Stated:
    """The sample with these labels and values, less the variables that a solver added."""
    values = [(label, value) for label, value in values if label in own or label.lower() not in _ADDED]
    return Stated([value for _, value in values], [label for label, _ in values], energy=energy, may_omit_zeros=True)


def _two_columns(rows: list[Row], own: set[str]) -> list[Row]:
    """Of a table whose headings say which columns hold the labels and the values, those two. Else all."""
    for at, (_, head) in enumerate(rows):
        if not own.isdisjoint(head):
            break
        found = [[place for place, cell in enumerate(head) if heading(cell) in names] for names in (_LABELS, _VALUES)]
        if all(len(places) == 1 for places in found):
            (label,), (value,) = found
            below = [(line, [*cells, *[""] * len(head)]) for line, cells in rows[at + 1 :]]
            return rows[:at] + [(line, [cells[label] or "?", cells[value]]) for line, cells in below]
    return rows


def _entry(cells: list[str], own: set[str], is_indexed: bool) -> list[str]:
    """A line without what solvers put around the label and its value."""
    words = [word for word in trimmed(cells) if word not in ("=", "**") and not word.startswith("(obj:")] or [""]
    if len(words) == 1 and "=" in words[0]:
        words = [word.strip() for word in words[0].split("=")]
    if words[0].isdigit() and words[0] not in own and len(words) in (3, 4) and math.isnan(value_of(words[1])):
        words = words[1:3]  # CBC and pandas number the lines, and CBC adds the cost
    if words[0] not in own:
        words[0] = words[0].removesuffix(":")
    return words[:2] if is_indexed else words
