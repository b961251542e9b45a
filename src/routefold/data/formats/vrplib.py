"""The VRPLIB format. Rows are matched by node number, never by their position."""

import logging
import re
from collections import Counter

import numpy as np

from routefold.data.cells.numerals import number, whole
from routefold.data.cells.text import Line, TextFile, quoted
from routefold.data.drafts.draft import WORDS, Draft, require_distinct
from routefold.data.formats.metrics import METRICS, read_scale, set_metric
from routefold.data.formats.vrplib_fleet import read_vehicles
from routefold.data.formats.vrplib_matrix import read_edge_weights
from routefold.data.formats.vrplib_parts import ALLOWED_CLIENTS, Parts, node_number, split_parts, unsupported
from routefold.errors import InputError

_TYPES = re.compile(
    r"(?P<problem>(HF?|MD|PC|SD)*(A?C?O?VRP|OCVRP)|A?TSP)(?P<pickups>B|MB|SPD|MPD)?"
    r"[-_ ]?(TW)?([-_ ]ASYM\w*)?(?P<remark>[\s(,;#].*)?"
)
_OTHER_PROBLEM = re.compile(r"PICK|BACKHAUL|\b(S?PDP?|B|MD|OPEN)\b|MULTI|SPLIT|HETERO|PRIZE|PERIODIC")
_NUMERIC = re.compile(r"[+-]?[\d.,]+(e[+-]?\d+)?", re.IGNORECASE)
_MOST_LOADS = 32
# Where both sections give points, the later one here is kept.
_SECTION_FIELDS = {
    "DISPLAY_DATA": ("x", "y"),
    "NODE_COORD": ("x", "y"),
    "DEMAND": ("demand",),
    "BACKHAUL": ("pickup",),
    "TIME_WINDOW": ("ready", "due"),
    "SERVICE_TIME": ("service",),
    "PRIZE": ("prize",),
}


def read_vrplib(file: TextFile) -> Draft:
    parts = split_parts(file)
    kind = parts.word("TYPE") or "CVRP"
    known = _TYPES.fullmatch(kind)
    if not known or _OTHER_PROBLEM.search(known["remark"] or ""):
        raise unsupported(parts.place("TYPE"), f"TYPE {quoted(kind)}", kind)
    is_tour, is_explicit = "TSP" in known["problem"], _is_explicit(parts)
    needed = ["EDGE_WEIGHT" if is_explicit else "NODE_COORD", *([] if is_tour else ["DEMAND"])]
    for section in needed:
        if section not in parts.sections:
            raise InputError(f"{parts.source}: has no {section}_SECTION")
    _require_what_the_type_promises(parts, known)
    listed_pickups = parts.sections.pop("BACKHAUL") if _lists_pickups(parts) else None
    ids = _node_numbers(parts)
    name = parts.headers.get("NAME", (0, ""))[1] or file.path.stem
    draft = Draft(parts.source, name, list(map(str, ids)), {}, {})
    draft.depot, *draft.other_depots = _depots(parts, ids)
    for section in _SECTION_FIELDS:
        if section in parts.sections:
            _read_section(parts, section, ids, draft)
    if listed_pickups is not None:
        _turn_into_pickups(_listed(parts, listed_pickups, "backhaul node", ids), draft)
    if known["pickups"] == "B":
        draft.deliveries_first, draft.pickups_alone = True, False
    if is_explicit:
        draft.matrix = read_edge_weights(parts, draft.ids)
    else:
        set_metric(parts, draft)
    draft.open_routes = "O" in known["problem"]
    if is_tour:
        draft.vehicles, draft.capacity = 1, max(1.0, float(sum(draft.pickups.values(), draft.column("demand")).sum()))
    read_vehicles(parts, draft)
    _read_service(parts, draft)
    if (prizes := draft.values.pop("prize", None)) is not None and np.delete(prizes, draft.depots).any():
        draft.skip_penalty = np.where(prizes == 0, np.inf, prizes)  # a customer without a prize is required
    return draft


def _require_what_the_type_promises(parts: Parts, known: re.Match[str]) -> None:
    start = f"{parts.place('TYPE')}: TYPE is {quoted(known[0])}, but the file has no"
    if known["pickups"] and "BACKHAUL" not in parts.sections:
        raise InputError(f"{start} BACKHAUL_SECTION to give the pickups")
    if "SD" in known["problem"] and ALLOWED_CLIENTS not in parts.sections:
        raise InputError(f"{start} {ALLOWED_CLIENTS}_SECTION. If SD stands for split deliveries, they are not modelled")


def _lists_pickups(parts: Parts) -> bool:
    """Whether BACKHAUL_SECTION is a list of nodes that ends in -1, as in LKH-3, and not an amount for each node."""
    rows = [text.split() for _, text in parts.sections.get("BACKHAUL", [])]
    return bool(rows) and rows[-1][-1] == "-1" and (len(rows) == 1 or len(rows[-1]) == 1)


def _turn_into_pickups(stops: list[int], draft: Draft) -> None:
    is_pickup = np.isin(np.arange(len(draft.ids)), stops)
    for name, amounts in (draft.loads or {"load": draft.column("demand")}).items():
        draft.pickups[name], amounts[is_pickup] = np.where(is_pickup, amounts, 0.0), 0.0
    if "demand" in draft.lines:
        draft.lines["pickup"] = draft.lines["demand"]


def _is_explicit(parts: Parts) -> bool:
    has_matrix = "EDGE_WEIGHT" in parts.sections
    kind = parts.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if has_matrix else "EUC_2D")
    place = parts.place("EDGE_WEIGHT_TYPE")
    if kind not in (*METRICS, "EXPLICIT"):
        raise InputError(f"{place}: EDGE_WEIGHT_TYPE {quoted(kind)} is not one of {', '.join(METRICS)} and EXPLICIT")
    if has_matrix and kind != "EXPLICIT":
        raise InputError(f"{place}: EDGE_WEIGHT_TYPE is {kind}, but the file has an EDGE_WEIGHT_SECTION")
    if has_matrix and read_scale(parts) is not None:
        logging.getLogger(__name__).warning(
            "%s: SCALE is not used: the matrix is taken as it stands", parts.place("SCALE")
        )
    return kind == "EXPLICIT"


def _node_numbers(parts: Parts) -> range:
    sections = [parts.sections[name] for name in _SECTION_FIELDS if name in parts.sections]
    nodes = max(map(len, sections), default=0)
    if "DIMENSION" in parts.headers:
        nodes = whole(parts.word("DIMENSION"), parts.place("DIMENSION"), "DIMENSION")
    if nodes < 2:
        raise InputError(f"{parts.place('DIMENSION')}: DIMENSION is {nodes}, so there are no customers")
    from_zero = sections and all(any(text.split(None, 1)[0] == "0" for _, text in rows) for rows in sections)
    return range(nodes) if from_zero else range(1, nodes + 1)


def _listed(parts: Parts, rows: list[Line], what: str, ids: range) -> list[int]:
    """The stops in a list of nodes, which may end in -1."""
    listed = [(line, word) for line, text in rows for word in text.split() if word != "-1"]
    nodes = [node_number(word, f"{parts.source}, line {line}", ids) for line, word in listed]
    require_distinct(parts.source, what, nodes, [line for line, _ in listed])
    return [ids.index(node) for node in nodes]


def _depots(parts: Parts, ids: range) -> list[int]:
    depots = _listed(parts, parts.sections.get("DEPOT", []), "depot", ids)
    if "DEPOT" in parts.sections and not depots:
        raise InputError(f"{parts.place('DEPOT_SECTION')}: DEPOT_SECTION names no depot")
    return depots or [0]


def _read_section(parts: Parts, section: str, ids: range, draft: Draft) -> None:
    fields, rows = _SECTION_FIELDS[section], parts.sections[section]
    if section == "DEMAND" and rows:  # a column for each kind of load
        fields *= max(1, Counter(len(text.split(maxsplit=_MOST_LOADS)) - 1 for _, text in rows).most_common(1)[0][0])
    if section == "BACKHAUL":
        fields *= len(draft.loads) or 1
    nodes, values = [], []
    for line, text in rows:
        place = f"{parts.source}, line {line}"
        label, *words = text.split(maxsplit=_MOST_LOADS)
        node = node_number(label, place, ids)
        if fields == ("x", "y") and len(words) > 2 and not _NUMERIC.fullmatch(words[2]):
            del words[2:]  # a name. A third number would be a third dimension
        if len(words) != len(fields):
            raise InputError(
                f"{place}: {section}_SECTION needs the {' and '.join(WORDS.get(name, name) for name in fields)} of "
                f"node {node} and nothing else, but the line is {quoted(text)}"
            )
        nodes.append(node)
        values.append(
            [number(w, place, f"the {WORDS.get(name, name)} of node {node}") for name, w in zip(fields, words)]
        )
    lines = [line for line, _ in rows]
    require_distinct(parts.source, "node", nodes, lines)
    if len(nodes) < len(ids):
        raise InputError(
            f"{parts.place(section + '_SECTION')}: {section}_SECTION has {len(nodes)} rows for DIMENSION "
            f"{len(ids)}: node {min(set(ids) - set(nodes))} is missing"
        )
    order = np.argsort(nodes)
    columns, sorted_lines = np.array(values)[order].T, np.array(lines)[order].tolist()
    if section == "BACKHAUL":
        draft.pickups, draft.lines["pickup"] = dict(zip(draft.loads or ["load"], columns)), sorted_lines
        return
    if section == "DEMAND" and len(columns) > 1:
        draft.loads, columns = {f"load {kind}": column for kind, column in enumerate(columns, 1)}, columns[:1]
    for name, column in zip(fields, columns):
        draft.values[name], draft.lines[name] = column, sorted_lines


def _read_service(parts: Parts, draft: Draft) -> None:
    if "SERVICE_TIME" in parts.headers:
        (line, word), place = parts.headers["SERVICE_TIME"], parts.place("SERVICE_TIME")
        service = np.full(len(draft.ids), number(word, place, "SERVICE_TIME"))
        service[draft.depots] = 0.0
        if not np.array_equal(draft.values.setdefault("service", service), service):
            raise InputError(f"{place}: SERVICE_TIME {word} contradicts the SERVICE_TIME_SECTION")
        draft.lines.setdefault("service", [line] * len(service))
