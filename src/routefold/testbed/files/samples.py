"""Samples that were made elsewhere, from a file or from Python."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import dimod
import numpy as np

from routefold.data.cells.grid import Row, text_grid
from routefold.data.cells.numerals import to_number, whole
from routefold.data.cells.text import TextFile, first_bytes, quoted
from routefold.errors import InputError
from routefold.qubo.samples import as_bits

_COUNTS = ("num_occurrences", "count", "counts", "shots", "reads")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$)")  # a spreadsheet's error is none
_BESIDE = ("", "energy", *_COUNTS, "chain_break_fraction", "num_steps", "num_restarts")  # in dimod's data frames
_TRUTHS = {"true": 1.0, "false": 0.0}


class Samples(NamedTuple):
    bits: np.ndarray  # (samples, variables), in the model's order
    counts: np.ndarray  # how often each was read


def as_samples(given: Any, bqm: dimod.BinaryQuadraticModel) -> Samples:
    """`given` is a file, a `SampleSet`, one sample or several. Raises InputError unless they are samples of `bqm`.

    A sample has a bit or a spin for each variable: by its label, by its number from 0 or from 1, or in order.
    """
    if not isinstance(given, str | os.PathLike):
        return _from_objects(given, bqm)
    path = Path(given).expanduser()
    start = first_bytes(path)
    if path.suffix.lower() not in (".json", ".npy"):
        if start.startswith((b"\x80", b"PK")):
            raise InputError(f"{path}: is a pickle or an archive; save the samples as .json, .csv or .npy")
        return _from_table(path, bqm)
    try:
        if path.suffix.lower() == ".npy":
            return _from_objects(np.load(path, allow_pickle=False), bqm)
        content = json.loads("".join(text for _, text in TextFile(path).lines()))
        is_set = isinstance(content, dict) and content.get("type") == "SampleSet"
        return _from_objects(dimod.SampleSet.from_serializable(content) if is_set else content, bqm)
    except (ValueError, TypeError, KeyError, IndexError, EOFError) as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None


def _from_objects(given: Any, bqm: dimod.BinaryQuadraticModel) -> Samples:
    counts = None
    if isinstance(given, dimod.SampleSet):
        rows, counts = given.record.sample[:, _order(list(given.variables), bqm)], given.record.num_occurrences
    else:
        is_several = isinstance(given, Sequence | np.ndarray) and (not len(given) or not np.isscalar(given[0]))
        rows = [_in_order(sample, bqm) for sample in (given if is_several else [given])]
    if not len(rows):
        raise InputError("there are no samples")
    return Samples(np.array([as_bits(row, bqm) for row in rows]), np.ones(len(rows), int) if counts is None else counts)


def _in_order(sample: Any, bqm: dimod.BinaryQuadraticModel) -> Any:
    if not isinstance(sample, Mapping):
        return sample
    return np.array(list(sample.values()))[_order(list(sample), bqm)]


def _order(labels: list[Any], bqm: dimod.BinaryQuadraticModel) -> list[int]:
    """The place of each variable among the labels."""
    places, size = {str(label): place for place, label in enumerate(labels)}, bqm.num_variables
    own = list(map(str, bqm.variables))
    for names in (own, list(map(str, range(size))), list(map(str, range(1, size + 1)))):
        if len(labels) == size and places.keys() == set(names):
            return [places[name] for name in names]
    faults = {"lack": [name for name in own if name not in places], "have the unknown": sorted(places.keys() - {*own})}
    found = [f"{fault} variable {quoted(some[0])} ({len(some)} such)" for fault, some in faults.items() if some]
    raise InputError(f"the samples are not of this QUBO: they {' and '.join(found) or 'name a variable twice'}")


def _from_table(path: Path, bqm: dimod.BinaryQuadraticModel) -> Samples:
    """A sample to a line, under a line of labels or without one; or a variable to a line, as MILP solvers write."""
    own, size = set(map(str, bqm.variables)), bqm.num_variables

    def merit(rows: list[Row]) -> float:
        return sum(cell in own or not np.isnan(_value(cell)) for _, cells in rows for cell in cells)

    rows = [(line, cells) for line, cells in text_grid(TextFile(path), merit).rows() if not _COMMENT.match(cells[0])]
    if not rows:
        raise InputError(f"{path}: holds no samples")
    rows = rows[next((at for at, (_, cells) in enumerate(rows) if not own.isdisjoint(cells)), 0) :]  # less any title
    line, head = rows[0]
    bits, counts = [], []
    try:
        if all(len(_trimmed(cells)) == 2 for _, cells in rows) and np.isfinite(_value(head[1])) and head[0] in own:
            order = _order([cells[0] for _, cells in rows], bqm)
            return _from_objects([_value(rows[place][1][1]) for place in order], bqm)
        is_labelled = any(np.isnan(_value(cell)) or _value(cell) > 1.5 for cell in _cells(head))
        if is_labelled:
            named = _named(head, [cells for _, cells in rows[1:]], own)
            order = [named[place] for place in _order([head[place] for place in named], bqm)]
        count = next((place for place, cell in enumerate(head) if cell.lower() in _COUNTS), None)
        for line, cells in rows[is_labelled:]:  # noqa: B007 (the message below names the line)
            if is_labelled and not max(*order, count or 0) < len(cells) >= len(_trimmed(cells)) <= len(head):
                raise InputError(f"has {len(cells)} cells under {len(head)} headings")
            words = [cells[place] for place in order] if is_labelled else _cells(cells) if size > 1 else cells
            bits.append(as_bits(np.array(list(map(_value, words))), bqm))
            counts.append(1 if count is None else whole(cells[count], "it", head[count]))
            if counts[-1] < 1:
                raise InputError("a sample's count must be at least 1")
    except InputError as error:
        raise InputError(f"{path}, line {line}: {str(error).removeprefix('it: ')}") from None
    if not bits:
        raise InputError(f"{path}: holds no samples")
    return Samples(np.array(bits), np.array(counts))


def _named(head: list[str], rows: list[list[str]], own: set[str]) -> list[int]:
    """The columns of variables. Beside all of our own, another is one only if it holds bits, as of a larger QUBO."""
    named = [place for place, cell in enumerate(head) if cell.lower() not in _BESIDE]
    if not own <= set(head):
        return named
    return [
        place
        for place in named
        if head[place] in own or all(place < len(cells) and _value(cells[place]) in (-1, 0, 1) for cells in rows)
    ]


def _trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells that a spreadsheet leaves on either side."""
    filled = [place for place, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1]


def _cells(cells: list[str]) -> list[str]:
    """A string of bits is a cell for each."""
    cells = _trimmed(cells)
    return list(cells[0]) if len(cells) == 1 and re.fullmatch("[01]+", cells[0]) else cells


def _value(cell: str) -> float:
    return _TRUTHS.get(cell.lower(), to_number(re.sub(r"^(-?[01]),(0+)$", r"\1.\2", cell.replace("−", "-"))))
