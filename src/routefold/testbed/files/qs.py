"""QOBLIB's `.qs` format: the upper triangle of a symmetric matrix Q, whose energy is x'Qx."""

import math
import re
from collections.abc import Hashable
from pathlib import Path

import dimod
import numpy as np

from routefold.data.cells.numerals import number, spelled, whole
from routefold.data.cells.text import TextFile, quoted
from routefold.errors import InputError

_MOST_VARIABLES = 10_000_000
_OFFSET = re.compile(r"#+\s*objective[ _]?offset\b[\s:=]*(.*)", re.IGNORECASE)
_LABEL = re.compile(r"#\s*Label\s+(\d{1,9})\s+(\S+)", re.IGNORECASE)


def qs_text(bqm: dimod.BinaryQuadraticModel) -> str:
    """The file for a binary model. Its labels go into comments, which other readers pass over."""
    linear, (rows, columns, biases), offset = bqm.to_numpy_vectors(sort_labels=False)
    entries = [(variable, variable, bias) for variable, bias in enumerate(linear.tolist()) if bias]
    entries += zip(np.minimum(rows, columns).tolist(), np.maximum(rows, columns).tolist(), (biases / 2).tolist())
    lines = [f"# ObjectiveOffset {spelled(offset)}"]
    lines += [f"# Label {place} {''.join(str(label).split())}" for place, label in enumerate(bqm.variables, 1)]
    lines.append(f"{len(linear)} {len(entries)}")
    lines += [f"{row + 1} {column + 1} {spelled(value)}" for row, column, value in sorted(entries)]
    return "\n".join(lines) + "\n"


def read_qs(path: Path) -> dimod.BinaryQuadraticModel:
    """The model in a `.qs` file. Variables without labels are numbered from 1. Raises InputError for a faulty file."""
    offsets, labels = list[float](), dict[int, Hashable]()
    sizes, entries = list[int](), dict[tuple[int, int], float]()
    for line, text in TextFile(path).lines():
        place, text = f"{path}, line {line}", text.strip()
        if stated := _OFFSET.fullmatch(text):
            offsets.append(_finite(stated[1].partition("#")[0].strip(), place, "the offset"))
        elif label := _LABEL.fullmatch(text):
            labels[int(label[1])] = label[2]
        elif not (words := text.partition("#")[0].split()):
            continue
        elif len(words) != (3 if sizes else 2):
            expected = "'row column value'" if sizes else "the numbers of variables and of entries"
            raise InputError(f"{place}: expected {expected}, but found {quoted(text)}")
        elif not sizes:
            sizes = [whole(words[0], place, "the number of variables"), whole(words[1], place, "the number of entries")]
            if not 0 <= sizes[0] <= _MOST_VARIABLES:
                raise InputError(f"{place}: the number of variables must be at most {_MOST_VARIABLES:,}")
        else:
            pair = _pair(words, sizes[0], place)
            if pair in entries:
                raise InputError(f"{place}: variables {pair[0]} and {pair[1]} have a second entry; give one triangle")
            entries[pair] = _finite(words[2], place, "the value")
    if not sizes:
        raise InputError(f"{path}: has no line with the numbers of variables and of entries, so it is no .qs file")
    if len(entries) != sizes[1]:
        raise InputError(f"{path}: states {sizes[1]:,} entries and holds {len(entries):,}")
    if len(offsets) > 1:
        raise InputError(f"{path}: states {len(offsets)} offsets")
    return _model(sizes[0], entries, sum(offsets), labels)


def _pair(words: list[str], variables: int, place: str) -> tuple[int, int]:
    row, column = sorted((whole(words[0], place, "the row"), whole(words[1], place, "the column")))
    if row < 1 or column > variables:
        raise InputError(f"{place}: rows and columns count from 1 to {variables}, and these are {row} and {column}")
    return row, column


def _finite(word: str, place: str, what: str) -> float:
    if not math.isfinite(value := number(word, place, what)):
        raise InputError(f"{place}: {what} is not finite")
    return value


def _model(
    variables: int, entries: dict[tuple[int, int], float], offset: float, labels: dict[int, Hashable]
) -> dimod.BinaryQuadraticModel:
    rows, columns = np.array(list(entries), np.int64).reshape(-1, 2).T - 1
    values, linear, apart = np.array(list(entries.values())), np.zeros(variables), rows != columns
    linear[rows[~apart]] = values[~apart]
    names = [labels.get(place, place) for place in range(1, variables + 1)]
    if len(set(names)) < variables:
        names = list(range(1, variables + 1))
    quadratic = rows[apart], columns[apart], 2 * values[apart]
    return dimod.BinaryQuadraticModel.from_numpy_vectors(linear, quadratic, offset, "BINARY", variable_order=names)
