"""The plain layout of the TSPTW collections: the number of nodes, the matrix, then a window for each node."""

import re

import numpy as np

from routefold.data.cells.limits import require_size
from routefold.data.cells.numerals import to_numbers, whole
from routefold.data.cells.text import TextFile, quoted
from routefold.data.drafts.draft import Draft
from routefold.data.formats.vrplib_matrix import in_pieces
from routefold.errors import InputError

_NUMBERS = re.compile(r"\d[\d.eE+\-\s]*")


def is_tsptw(start: list[str]) -> bool:
    return len(start) > 1 and start[0].isdecimal() and _NUMBERS.fullmatch(start[1]) is not None


def read_tsptw(file: TextFile) -> Draft:
    """Node 0 is the depot, there is one vehicle, and the matrix includes the time at each stop."""
    source, statements = str(file.path), file.statements()
    line, text = next(statements)
    nodes = whole(text, f"{source}, line {line}", "the number of nodes")
    require_size(f"{source}, line {line}", nodes, matrix=True)
    values, found, lines = np.empty(nodes * (nodes + 2)), 0, list[int]()
    expected = f"the {len(values)} numbers of a matrix and windows for {nodes} nodes"
    for line, words in in_pieces(statements):
        numbers = to_numbers(words)
        for at in np.flatnonzero(~(numbers >= 0))[:1]:
            raise InputError(f"{source}, line {line}: {quoted(words[at])} is not a number of at least 0")
        if found + len(words) > len(values):
            raise InputError(f"{source}, line {line}: has more than {expected}")
        values[found : found + len(words)] = numbers
        found += len(words)
        lines += [line] * (max(0, found - nodes**2) - len(lines))
    if found < len(values):
        raise InputError(f"{source}: ends after {found} of {expected}")
    matrix, (ready, due) = values[: nodes**2].reshape(nodes, nodes), values[nodes**2 :].reshape(nodes, 2).T
    np.fill_diagonal(matrix, 0.0)
    ids, places = list(map(str, range(nodes))), {"ready": lines[::2], "due": lines[1::2]}
    return Draft(source, file.path.stem, ids, {"ready": ready, "due": due}, {**places}, matrix=matrix, vehicles=1)
