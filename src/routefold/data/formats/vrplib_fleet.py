"""The vehicles of a VRPLIB file, as PyVRP's dialect gives them: each figure as a key for all, or as a section."""

import math
from itertools import groupby

from routefold.data.cells.limits import MAX_VALUE
from routefold.data.cells.numerals import number, whole
from routefold.data.cells.text import quoted
from routefold.data.drafts.draft import Draft, require_distinct
from routefold.data.formats.vrplib_parts import ALLOWED_CLIENTS, VEHICLE_FIELDS, Parts
from routefold.data.formats.vrplib_skills import read_skills
from routefold.errors import InputError
from routefold.problem.fleet import VehicleType

_Figures = tuple[float, ...]


def read_vehicles(parts: Parts, draft: Draft) -> None:
    """Sets the draft's `capacity` and `vehicles`, and its `vehicle_types` if the file says more than those two."""
    if "VEHICLES" in parts.headers:
        word, place = parts.headers["VEHICLES"][1], parts.place("VEHICLES")
        if len(word.split()) > 1:
            raise InputError(
                f"{place}: VEHICLES is {quoted(word)}, not one number. Mixed fleets need a CAPACITY_SECTION"
            )
        _require_positive(word, place, "VEHICLES")
        draft.vehicles = whole(word, place, "VEHICLES")
    given = {key: _figures(parts, draft, key) for key in VEHICLE_FIELDS if key in parts.headers | parts.sections}
    if draft.other_depots and "VEHICLES_DEPOT" not in given:
        raise InputError(
            f"{parts.place('DEPOT_SECTION')}: DEPOT_SECTION lists several depots, but without a "
            "VEHICLES_DEPOT_SECTION that says where each vehicle starts, only one depot is supported"
        )
    if "CAPACITY" in parts.headers and not draft.loads:
        draft.capacity = given.pop("CAPACITY")[0][0]
    if draft.loads and "CAPACITY" not in given:
        raise InputError(f"{parts.source}: has {len(draft.loads)} kinds of demand, but no CAPACITY_SECTION")
    has_skills = ALLOWED_CLIENTS in parts.sections
    skills = read_skills(parts, _by_vehicle(parts, draft, ALLOWED_CLIENTS), draft) if has_skills else []
    if given or draft.skills:
        rows = max(len(skills), *map(len, given.values()), 1)
        vehicles = [_vehicle({key: each[row % len(each)] for key, each in given.items()}, draft) for row in range(rows)]
        if skills:
            vehicles = [kind._replace(skills=own) for kind, own in zip(vehicles, skills)]
        draft.vehicle_types = [kind._replace(count=len([*alike])) for kind, alike in groupby(vehicles)]


def _vehicle(figures: dict[str, _Figures], draft: Draft) -> VehicleType:
    fields = {VEHICLE_FIELDS[key]: row[0] for key, row in figures.items() if key != "CAPACITY"}
    depot = draft.depots.index(draft.ids.index(f"{fields.pop('depot'):.0f}")) if "depot" in fields else 0
    return VehicleType(figures.get("CAPACITY", ()), depot=depot)._replace(**fields)  # type: ignore[arg-type]


def _figures(parts: Parts, draft: Draft, key: str) -> list[_Figures]:
    """One row for all vehicles, or one for each."""
    if key in parts.headers:
        if key in parts.sections:
            raise InputError(
                f"{parts.place(key)}: {key} is given beside a {key}_SECTION. Keep one: the section is for mixed fleets"
            )
        words = parts.headers[key][1].split() or [""]
        for word in words if key == "CAPACITY" else ():
            _require_positive(word, parts.place(key), key)
        return [_row(words, parts.place(key), key, draft)]
    return [_row(words, place, key, draft) for place, words in _by_vehicle(parts, draft, key)]


def _by_vehicle(parts: Parts, draft: Draft, key: str) -> list[tuple[str, list[str]]]:
    """The place and the words of each vehicle's row in a section, in the order of the vehicles' numbers."""
    rows, place = parts.sections[key], parts.place(f"{key}_SECTION")
    draft.vehicles = draft.vehicles or len(rows)
    if len(rows) != draft.vehicles or not rows:
        raise InputError(f"{place}: {key}_SECTION has {len(rows)} rows for {draft.vehicles or 'the'} vehicles")
    numbers = [whole(text.split()[0], f"{parts.source}, line {line}", "the vehicle's number") for line, text in rows]
    require_distinct(parts.source, "vehicle", numbers, [line for line, _ in rows])
    if min(numbers) not in (0, 1) or max(numbers) - min(numbers) >= len(rows):
        raise InputError(f"{place}: {key}_SECTION must number its vehicles from 1 to {len(rows)}")
    ordered = (row for _, row in sorted(zip(numbers, rows)))
    return [(f"{parts.source}, line {line}", text.split()[1:]) for line, text in ordered]


def _row(words: list[str], place: str, key: str, draft: Draft) -> _Figures:
    if key == "CAPACITY" and len(words) != (loads := len(draft.loads) or 1):
        raise InputError(
            f"{place}: CAPACITY has {len(words)} figures, but each demand has {loads}. "
            "A CAPACITY_SECTION has a row for each vehicle, which is how mixed fleets are given"
        )
    if key != "CAPACITY" and len(words) != 1:
        raise InputError(f"{place}: {key} needs one figure, but has {len(words)}")
    if key == "VEHICLES_DEPOT" and str(whole(words[0], place, key)) not in [draft.ids[row] for row in draft.depots]:
        raise InputError(f"{place}: the vehicle starts at node {words[0]}, which the DEPOT_SECTION does not list")
    figures = tuple(number(word, place, key) for word in words)
    for word, figure in zip(words, figures):
        if figure < 0 or (figure > MAX_VALUE and "MAX" not in key):
            raise InputError(f"{place}: {key} is {word}, not a number from 0 to {MAX_VALUE:g}")
    return tuple(figure if figure <= MAX_VALUE else math.inf for figure in figures)


def _require_positive(word: str, place: str, key: str) -> None:
    if not 0 < number(word, place, key) < math.inf:
        raise InputError(f"{place}: {key} is {word}, not a finite number above 0")
