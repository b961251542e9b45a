"""A matrix between locations, of which each may have several orders."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from routefold.data.cells.text import label_key, quoted
from routefold.data.drafts.draft import Draft
from routefold.data.matrices.legs import Matrix, mirror_half
from routefold.errors import InputError

Reader = Callable[[Draft], Matrix]


def between_stops(read: Reader, draft: Draft, is_named: bool) -> Matrix:
    """The matrix by the stops' own ids or names, else by the first column of locations that fits it.

    `is_named` says that the user chose that column.
    """
    errors: list[InputError] = []
    for heading in [*([] if is_named else [None]), *draft.locations]:
        try:
            matrix = read(draft) if heading is None else _by_location(read, draft, heading, is_named)
        except InputError as error:
            errors.append(error)
            continue
        if draft.added_by != "depot=" and draft.added_depots and not matrix.has_labels:
            depots = ", ".join(draft.ids[: draft.added_depots][:20])
            draft.doubts.append(f"{matrix.source} has no names, so its rows are taken to be {depots}, then the table's")
        elif draft.needs_labels and not matrix.has_labels:
            raise InputError(
                f"{draft.source}: depot={quoted(draft.ids[0])} names no stop, and {matrix.source} has no names. "
                "Give the depot's place, as depot=[latitude,longitude] or depot=[x,y]"
            )
        if heading is None:
            _question_numbers(draft, matrix)
        return matrix
    causes = dict.fromkeys(map(str, errors))
    if (
        draft.added_by == "depot="
        and draft.added_depots
        and "x" not in draft.values
        and any(" stops" in c or "a stop" in c for c in causes)
    ):
        causes[f"depot={quoted(draft.ids[0])} names no stop of the table, so it is looked for in the matrix"] = None
    raise InputError("\n".join(causes))


def _by_location(read: Reader, draft: Draft, heading: str, is_named: bool) -> Matrix:
    labels = list(draft.locations[heading])
    for depot in draft.depots:
        labels[depot] = labels[depot] or draft.ids[depot]
    for stop in (stop for stop, label in enumerate(labels) if not label):
        raise draft.fault(stop, "demand", f"has no location in the column {heading}")
    keys = list(map(label_key, labels))
    first = {key: stop for stop, key in reversed(list(enumerate(keys)))}
    rows = _numbered_rows(keys, draft)
    order = rows or sorted(first, key=first.__getitem__)
    stops, position = [first[key] for key in order], {key: at for at, key in enumerate(order)}
    places = replace(
        draft,
        source=f"{draft.source}, by its column {heading},",
        ids=[labels[stop] for stop in stops],
        stops=None,
        depot=position[keys[draft.depot]],
        other_depots=[position[keys[depot]] for depot in draft.other_depots],
        values={axis: draft.values[axis][stops] for axis in "xy" if axis in draft.values},
    )
    matrix = read(places)
    if not (matrix.has_labels or rows or is_named):
        draft.doubts.append(
            f"{matrix.source} has no names, so its rows are taken to be the locations in the order in which the "
            f"column {heading} first has them. columns.location={heading} confirms it"
        )
    draft.facts.append(f"{len(labels):,} stops at {len(order):,} rows of {matrix.source}, by the column {heading}")
    mirror_half(matrix, draft)
    at = [position[key] for key in keys]
    return matrix._replace(values=matrix.values[np.ix_(at, at)])


def _numbered_rows(keys: list[str], draft: Draft) -> list[str]:
    """The locations in their order, if they count from 0 or 1. A depot that was added to the table comes first."""
    added = [key for key in keys[: draft.added_depots] if not key.isdecimal()]
    numbers = set(keys) - set(added)
    counts = ([str(row) for row in range(start, start + len(numbers))] for start in (0, 1))
    return next((added + count for count in counts if set(count) == numbers), [])


def _question_numbers(draft: Draft, matrix: Matrix) -> None:
    """Ids and locations may be the same numbers in another order, and then both fit."""
    for heading, labels in draft.locations.items():
        keys = list(map(label_key, labels))
        is_other_order = set(labels) == set(draft.ids) and labels != draft.ids
        rows = [] if matrix.has_labels else _numbered_rows(keys, draft)
        if len(set(keys)) == len(keys) and ((matrix.has_labels and is_other_order) or rows not in ([], keys)):
            by = "their ids" if matrix.has_labels else "the table's order"
            draft.doubts.append(
                f"the rows of {matrix.source} are matched with the stops by {by}. If they go by the column "
                f"{heading}, add columns.location={heading}"
            )
