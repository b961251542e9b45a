"""Cutting a VRPLIB file into headers and sections, and refusing those that we do not model."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from routefold.data.cells.limits import require_size
from routefold.data.cells.numerals import to_number, whole
from routefold.data.cells.text import Line, TextFile, quoted
from routefold.errors import InputError

SIGN = re.compile(r"(DIMENSION|EDGE_WEIGHT_TYPE)(\s*[:=]|\s+\w+$)|\w+_SECTION\s*:?$", re.IGNORECASE)
_KEYWORD = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*[:=]?\s*(.*)")
# Each is a key for all vehicles, or a section with a row for each.
VEHICLE_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_DEPOT": "depot",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
ALLOWED_CLIENTS = "VEHICLES_ALLOWED_CLIENTS"
_HEADERS = {
    *("NAME", "TYPE", "DIMENSION", "VEHICLES", "SERVICE_TIME", *VEHICLE_FIELDS),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "SCALE"),
}
_SECTIONS = {"NODE_COORD", "DISPLAY_DATA", "DEMAND", "TIME_WINDOW", "SERVICE_TIME", "DEPOT", "EDGE_WEIGHT"}
_SECTIONS |= {"PRIZE", "BACKHAUL", ALLOWED_CLIENTS, *VEHICLE_FIELDS}
_SYNONYMS = {
    "TIME_WINDOWS_SECTION": "TIME_WINDOW_SECTION",
    "SERVICE_TIMES_SECTION": "SERVICE_TIME_SECTION",
    "LINEHAUL_SECTION": "DEMAND_SECTION",
    "NUM_VEHICLES": "VEHICLES",
}
_REMARK = re.compile(r"COMMENTS?|DISPLAY_DATA_TYPE|BEST\w*|OPTIM\w*|BKS|AUTHOR|DATE|SOURCE|VERSION")
_FEATURES = {
    r"PDP": "paired pickups and deliveries",
    r"RELOAD|^MTVRP": "several trips a vehicle",
    r"MUTUALLY_EXCLUSIVE|^GVRP": "groups of which one customer is served",
    r"RELEASE": "release times",
}
# What other dialects say in their own way.
_SPELLINGS = {
    r"PICK|BACKHAUL|LINEHAUL|VRPB|SPD": (
        "pickups for the depot are read from BACKHAUL_SECTION. Paired pickups and deliveries are not modelled"
    ),
    r"ALLOWED": f"the customers that each vehicle may serve are read from {ALLOWED_CLIENTS}_SECTION",
    r"DEPOTS|_DEPOT": "several depots are read from DEPOT_SECTION and VEHICLES_DEPOT_SECTION",
    r"DISTANCE|DURATION|LENGTH|^DC?VRP": (
        "limits on a route's length or duration are read from VEHICLES_MAX_DISTANCE and VEHICLES_MAX_DURATION"
    ),
    r"CAPACIT|VEHICLE|FLEET": (
        "mixed fleets are read from CAPACITY_SECTION, VEHICLES_FIXED_COST_SECTION and "
        "VEHICLES_UNIT_DISTANCE_COST_SECTION"
    ),
    r"PRIZE": "optional customers are read from PRIZE_SECTION",
}


@dataclass
class Parts:
    file: TextFile
    source: str
    headers: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)  # by name, without _SECTION
    starts: dict[str, int] = field(default_factory=dict)  # the line of every header and section
    matrix_end: int = 0  # the last line of the EDGE_WEIGHT_SECTION

    def place(self, key: str) -> str:
        return f"{self.source}, line {self.starts[key]}" if key in self.starts else self.source

    def word(self, key: str, default: str = "") -> str:
        return self.headers[key][1].upper() if key in self.headers else default

    def matrix_rows(self) -> Iterator[Line]:
        """Read from the file again, not kept: the DIMENSION that refuses them may come after them."""
        yield from self.sections["EDGE_WEIGHT"]
        start = self.starts["EDGE_WEIGHT_SECTION"]
        yield from (row for row in self.file.statements() if start < row[0] <= self.matrix_end)


def split_parts(file: TextFile) -> Parts:
    parts = Parts(file, str(file.path))
    rows: list[Line] | None = None
    ended = False
    for line, text in file.statements():
        if ended:
            raise InputError(f"{parts.source}, line {line}: {quoted(text)} stands after EOF")
        keyword = _KEYWORD.match(text) if text[0].isalpha() else None
        if keyword and keyword[1].upper() not in ("NAN", "INF"):
            ended = text.upper() == "EOF"
            rows = None if ended else _open(parts, line, keyword[1].upper(), keyword[2], rows is not None)
        elif rows is None:
            raise InputError(f"{parts.source}, line {line}: {quoted(text)} stands outside any section")
        elif rows is parts.sections.get("EDGE_WEIGHT"):
            parts.matrix_end = line
        else:
            rows.append((line, text))
            require_size(f"{parts.source}, line {line}", len(rows))
    return parts


def node_number(word: str, place: str, ids: range) -> int:
    node = whole(word, place, "the node number")
    if node not in ids:
        raise InputError(f"{place}: node {node} is outside {ids[0]} to {ids[-1]} (DIMENSION is {len(ids)})")
    return node


def unsupported(place: str, what: str, key: str) -> InputError:
    for pattern, feature in _FEATURES.items():
        if re.search(pattern, key):
            return InputError(f"{place}: {what} is not supported: routefold does not model {feature}")
    hint = next((f": {text}" for pattern, text in _SPELLINGS.items() if re.search(pattern, key)), "")
    return InputError(f"{place}: {what} is not supported{hint}")


def _open(parts: Parts, line: int, key: str, value: str, in_section: bool) -> list[Line] | None:
    """Note a header, or start a section and return its rows."""
    key, place = _SYNONYMS.get(key, key[:60]), f"{parts.source}, line {line}"
    if key in parts.starts:
        raise InputError(f"{place}: {key} is given twice, first on line {parts.starts[key]}")
    if key.endswith("_SECTION") and (name := key.removesuffix("_SECTION")) in _SECTIONS:
        parts.starts[key], parts.sections[name] = line, [(line, value)] if value else []
        return parts.sections[name]
    if key in _HEADERS:
        parts.starts[key], parts.headers[key] = line, (line, value[:200].strip('"'))
        if key == "DIMENSION":
            require_size(place, whole(parts.headers[key][1], place, key))
    elif not _REMARK.fullmatch(key):
        # Only a header that holds plain words can be passed over: a number may be a constraint.
        is_words = value[:1].isalpha() and to_number(value) != float("inf") and not in_section
        if key.endswith("_SECTION") or not is_words or re.search("|".join([*_FEATURES, *_SPELLINGS, "TYPE|EDGE"]), key):
            raise unsupported(place, quoted(f"{key} {value}".strip()), key)
        logging.getLogger(__name__).warning("%s: %s is not used", place, key)
    return None
