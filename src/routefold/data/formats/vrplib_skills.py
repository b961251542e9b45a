"""The customers that each vehicle of a VRPLIB file may serve, as skills."""

import numpy as np

from routefold.data.drafts.draft import Draft
from routefold.data.formats.vrplib_parts import ALLOWED_CLIENTS, Parts, node_number

_MOST_SPANS = 4  # of vehicle numbers, in the name of a skill


def read_skills(parts: Parts, rows: list[tuple[str, list[str]]], draft: Draft) -> list[tuple[str, ...]]:
    """Sets what each stop needs, and returns what each vehicle has. `rows` has each vehicle's place and nodes.

    Customers that the same vehicles may serve need the same skill, which is named after those vehicles.
    """
    ids = range(int(draft.ids[0]), int(draft.ids[-1]) + 1)
    allowed = np.zeros((len(ids), len(rows)), bool)
    for vehicle, (place, words) in enumerate(rows):
        allowed[[node_number(word, place, ids) - ids[0] for word in words], vehicle] = True
    allowed[draft.depots] = True
    teams, team_of = np.unique(allowed, axis=0, return_inverse=True)
    holders = {}
    for number, team in reversed([*enumerate(teams)]):
        if not team.all():
            needs = team_of.ravel() == number
            name = _name(np.flatnonzero(team) + 1, ids[needs.argmax()])
            draft.skills[name], holders[name] = needs, team
    draft.lines["skills"] = [parts.starts[f"{ALLOWED_CLIENTS}_SECTION"]] * len(ids)
    return [tuple(name for name, team in holders.items() if team[vehicle]) for vehicle in range(len(rows))]


def _name(vehicles: np.ndarray, node: int) -> str:
    if not len(vehicles):
        return f"listing in {ALLOWED_CLIENTS}_SECTION"
    spans = np.split(vehicles, np.flatnonzero(np.diff(vehicles) > 1) + 1)
    if len(spans) > _MOST_SPANS:
        return f"permit of the {len(vehicles)} vehicles that may serve node {node}"
    listed = " and ".join(f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)
    return f"permit of vehicle{'s' * (len(vehicles) > 1)} {listed}"
