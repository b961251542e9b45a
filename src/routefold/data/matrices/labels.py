"""Matching the labels of a matrix with the stops of the table."""

import numpy as np

from routefold.data.cells.text import label_key, quoted
from routefold.data.drafts.draft import Draft
from routefold.errors import InputError


def positions(labels: list[str], places: list[str], draft: Draft) -> np.ndarray:
    """The stop that each label names. Labels that only count, from 0 or 1, keep the table's order."""
    nodes, keys = len(draft.ids), list(map(label_key, labels))
    if len(labels) != nodes:
        raise InputError(f"{places[0]}: names {len(labels)} stops, but {draft.source} has {nodes}")
    spellings = [(labels, draft.ids), (labels, draft.stops or draft.ids)]
    spellings += [(keys, list(map(label_key, names))) for _, names in spellings]
    lookups = [(wanted, dict(zip(names, range(nodes)))) for wanted, names in spellings]
    wanted, known = max(lookups, key=lambda pair: len(pair[1].keys() & pair[0]))
    counts = any(keys == list(map(str, range(start, start + nodes))) for start in (0, 1))
    if counts and known.keys() != set(wanted):
        return np.arange(nodes)
    strangers, unnamed = set(wanted) - known.keys(), known.keys() - set(wanted)
    # A depot that was given by its place has no name, so it is the one label that the table lacks.
    if (
        draft.added_depots == 1
        and "x" in draft.values
        and len(strangers) == 1
        and [known[key] for key in unnamed] == [0]
    ):
        known[strangers.pop()] = 0
    found = []
    for label, key, place in zip(labels, wanted, places):
        if key not in known:
            raise InputError(f"{place}: {quoted(label)} is not a stop of {draft.source}, or is named twice")
        found.append(known.pop(key))
    return np.array(found)
