"""Matrices in JSON: the replies of OSRM's table service and openrouteservice's matrix service, or a list of rows."""

import json
import re
from typing import Any

import numpy as np

from routefold.data.cells.numerals import to_numbers
from routefold.data.cells.text import TextFile, quoted
from routefold.data.drafts.draft import Draft
from routefold.data.matrices.legs import Matrix, not_travel
from routefold.data.matrices.waypoints import stops_at, within
from routefold.errors import InputError

_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{])')
_TABLE = re.compile(r'"(durations|distances)"\s*:\s*(?=\[)')
_ROW = re.compile(r"\s*\[([^\[\]]*)\]\s*([,\]])")
_UNITS = {"m": "m", "km": "km", "mi": "miles"}
_REST_A_STOP = 4000  # characters; a waypoint with its hint takes about 300
_PYTHON = re.compile(r"""\s*(\[?\{\s*'|b?['"]\{\s*\\?"\w+\\?"\s*:|<Response )""")
_FALLBACK = re.compile(r'"fallback_speed_cells"\s*:\s*(\[[\d\s,\[\]]*\])')


def is_json(file: TextFile) -> bool:
    with file.path.open(encoding=file.encoding) as text:
        start = text.read(4096).lstrip("\ufeff")
    if _PYTHON.match(start):
        raise InputError(
            f"{file.path}: is a Python object as printed, and not JSON: it begins {quoted(start.strip())}. "
            "Save a reply with json.dump(response.json(), file)"
        )
    return _START.match(start) is not None


def read_reply(file: TextFile, draft: Draft, wants_length: bool, needs_length: bool) -> Matrix:
    """The rows are read one by one, since `json` would hold the whole matrix as Python objects before any check."""
    source, text = str(file.path), file.path.read_text(file.encoding).lstrip("\ufeff").strip()
    if re.match(r"\[\s*\[", text):
        values, end = _rows(text, 0, source, draft)
        if end < len(text):
            raise InputError(f"{source}: has {quoted(text[end : end + 60])} after the matrix")
        np.fill_diagonal(values, 0.0)
        return Matrix(source, values)
    tables, rest, end = {}, [], 0
    while table := _TABLE.search(text, end):
        if table[1] in tables:
            raise InputError(f"{source}: has {table[1]} twice; a file holds one reply")
        rest.append(text[end : table.end()] + "0")
        tables[table[1]], end = _rows(text, table.end(), f"{source}, {table[1]}", draft)
    others = "".join([*rest, text[end:]])
    if (fallback := _FALLBACK.search(others)) and (straight := fallback[1].count("[") - 1):
        others = others[: fallback.start(1)] + "0" + others[fallback.end(1) :]
        draft.doubts.append(
            f"in {source}, OSRM found no road for {straight:,} of the legs, and gives a straight line at its "
            "fallback_speed. Request without that, and no plan will use them"
        )
    reply = _parsed(others, source, len(draft.ids))
    name = (
        "distances"
        if needs_length or (wants_length and "distances" in tables) or "durations" not in tables
        else "durations"
    )
    if name not in tables:
        problem = within(reply, "error", "message") or reply.get("message") or reply.get("error")
        raise InputError(
            f"{source}: "
            + (f"is the error {str(problem)[:1000]!r}, and " if problem else "")
            + f"has no {'distances' if needs_length else 'durations or distances'}, "
            "as a reply of OSRM's table service or openrouteservice's matrix service has"
        )
    unit = "seconds" if name == "durations" else _UNITS.get(str(within(reply, "metadata", "query", "units")), "m")
    rows, columns = (stops_at(reply, key, source, draft) for key in ("sources", "destinations"))
    values = np.empty_like(tables[name])
    values[np.ix_(rows, columns)] = tables[name]
    np.fill_diagonal(values, 0.0)
    return Matrix(source, values, unit, is_unit_fixed=bool(reply.keys() & {"code", "metadata", "sources"}))


def _rows(text: str, start: int, place: str, draft: Draft) -> tuple[np.ndarray, int]:
    """The list of lists that begins at `start`, and where it ends."""
    nodes, rows, at = len(draft.ids), list[np.ndarray](), start + 1
    expected = f"but {draft.source} has {nodes} stops with the depot"
    while True:
        row = _ROW.match(text, at)
        if not row:
            raise InputError(
                f"{place}: row {len(rows) + 1} is cut short, or is no list of numbers: {quoted(text[at : at + 60])}"
            )
        if (count := text.count(",", *row.span(1)) + 1) != nodes:
            raise InputError(f"{place}: row {len(rows) + 1} has {count} values, {expected}")
        if len(rows) == nodes:
            raise InputError(f"{place}: has more than {nodes} rows, {expected}")
        words = [word.strip().strip('"') for word in row[1].replace("null", "inf").replace("NaN", "inf").split(",")]
        values = to_numbers(words)
        for column in np.flatnonzero(np.isnan(values))[:1]:
            raise not_travel(place, f"value {column + 1} of row {len(rows) + 1}", quoted(words[column]))
        rows.append(values)
        at = row.end()
        if row[2] == "]":
            break
    if len(rows) < nodes:
        raise InputError(f"{place}: has {len(rows)} rows, {expected}")
    return np.array(rows), at


def _parsed(rest: str, source: str, nodes: int) -> dict[str, Any]:
    if len(rest) > _REST_A_STOP * (nodes + 100):
        raise InputError(f"{source}: holds far more than the matrices and waypoints of {nodes} stops")
    try:
        reply = json.loads(rest)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: is not valid JSON ({getattr(error, 'msg', 'too deep or too long')})") from None
    return reply if isinstance(reply, dict) else {}
