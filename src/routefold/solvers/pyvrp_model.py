"""An instance as PyVRP's problem data, with the rules that PyVRP lacks put in terms of those that it has."""

from typing import Any

import numpy as np
import pyvrp

from routefold.problem.fleet import BACKHAULS, Fleet
from routefold.solvers.integers import WholeInstance

# The stages that a route passes through, where no delivery may follow a pickup.
_BEFORE_DELIVERY, _BEFORE_PICKUP, _AFTER_PICKUP = range(3)


def problem_data(whole: WholeInstance) -> pyvrp.ProblemData:
    """Build PyVRP's problem data. Each client is named after its node, and the customers come first, in order."""
    nodes, places = len(whole.ready), len(whole.travel)
    matrices: list[Any] = [whole.distance, whole.travel]
    node_at = np.arange(places)
    if BACKHAULS in whole.fleet.rules:
        node_at, is_forbidden = _deliveries_first(whole.fleet, places)
        matrices = [legs[np.ix_(node_at, node_at)] for legs in matrices]
        matrices[1][is_forbidden] = whole.too_long
    counted, limits = _counted(whole)
    loads, pickups = np.hstack([whole.loads, counted]), np.hstack([whole.pickups, 0 * counted])
    groups = {node: (number, list[int]()) for number, node in enumerate(np.unique(node_at[places:]).tolist())}
    clients = list[pyvrp.Client]()
    for place in (*range(1, nodes), *range(places, len(node_at))):
        node = int(node_at[place])
        (group, members), prize = groups.get(node, (None, [])), whole.prizes[node]
        members.append(len(clients))
        amounts = loads[node].tolist(), pickups[node].tolist()
        times = int(whole.service[node]), int(whole.ready[node]), int(whole.due[node])
        is_required = prize is None and group is None
        clients.append(pyvrp.Client(place, *amounts, *times, 0, prize or 0, is_required, group, name=str(node)))
    kinds = []
    for kind, rooms in zip(whole.vehicles, limits.tolist()):
        given: dict[str, Any] = {"shift_duration": kind.max_duration, "max_distance": kind.max_distance}
        given = {name: limit for name, limit in given.items() if limit is not None}
        given |= {"start_depot": kind.depot, "end_depot": kind.depot, "tw_early": kind.ready, "tw_late": kind.due}
        given |= {"unit_distance_cost": kind.distance_cost, "unit_duration_cost": kind.duration_cost}
        kinds.append(pyvrp.VehicleType(kind.number, kind.capacity + rooms, fixed_cost=kind.fixed_cost, **given))
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in node_at],  # PyVRP reads travel from the matrices alone
        clients,
        [pyvrp.Depot(place) for place in whole.depots],
        kinds,
        matrices[:1],
        matrices[1:],
        [pyvrp.ClientGroup(members, whole.prizes[node] is None) for node, (_, members) in groups.items()],
    )


def _counted(whole: WholeInstance) -> tuple[np.ndarray, np.ndarray]:
    """Express skills, ties to a depot and limits on stops as artificial load dimensions.

    This returns each node's demand and each vehicle group's capacity in those dimensions. A customer has demand in a
    dimension in which the vehicles that may not serve it have no capacity. PyVRP's own reader gives such vehicles a
    routing profile instead, which takes two more matrices for each set of skills.
    """
    barred, most = whole.fleet.barred, int(whole.fleet.stops.sum())
    by_customers, by_vehicles = (np.unique(rows[rows.any(axis=1)], axis=0) for rows in (barred, barred.T))
    if len(by_customers) <= len(by_vehicles):  # a load for each set of customers that the same vehicles may serve
        amounts, has_room = [(barred == row).all(axis=1) for row in by_customers], list(~by_customers)
    else:  # or, if those are fewer, for each set of vehicles that may serve the same customers
        amounts, has_room = list(by_vehicles), [(row != barred.T).any(axis=1) for row in by_vehicles]
    rooms = [most * each for each in has_room]
    if any(kind.max_stops is not None for kind in whole.vehicles):
        amounts.append(whole.fleet.stops)
        rooms.append([most if kind.max_stops is None else kind.max_stops for kind in whole.vehicles])
    # One customer too many is penalised like a lateness as long as the longest leg.
    weight = max(1, int(whole.distance.max()))
    of_nodes, of_groups = (
        np.array(rows, np.int64).reshape(-1, size).T for rows, size in zip((amounts, rooms), barred.shape)
    )
    return weight * of_nodes, weight * of_groups


def _deliveries_first(fleet: Fleet, places: int) -> tuple[np.ndarray, np.ndarray]:
    """Express the rule that deliveries come before pickups as forbidden legs.

    This returns the node at each of PyVRP's locations, and a mask of the legs between them that would break the rule.
    Forbidding legs is enough only if every location tells which stage its route is in. So a stop with neither a
    delivery nor a pickup gets a further location for each later stage, and PyVRP visits one of them.
    """
    delivers, picks_up = fleet.loads.sum(axis=1) > 0, fleet.pickups.sum(axis=1) > 0
    first = _BEFORE_PICKUP if fleet.pickups_alone else _BEFORE_DELIVERY
    neutral, later = np.flatnonzero(~delivers & ~picks_up)[1:], np.arange(first + 1, _AFTER_PICKUP + 1)
    node_at = np.append(np.arange(places), np.tile(neutral, len(later)))
    delivers, picks_up = (np.pad(flags, (0, len(node_at) - len(flags))) for flags in (delivers, picks_up))
    # A route leaves each location in one stage, and may enter it in any stage from `earliest` to `latest`.
    stage = np.select([picks_up, delivers], [_AFTER_PICKUP, _BEFORE_PICKUP], first)
    stage[places:] = np.repeat(later, len(neutral))
    earliest = np.select([delivers, picks_up], [first, _BEFORE_PICKUP], stage)
    latest = np.where(delivers, _BEFORE_PICKUP, stage)
    latest[[fleet.place_of(depot) for depot in range(len(fleet.depots))]] = _AFTER_PICKUP
    is_forbidden = (stage[:, None] < earliest) | (stage[:, None] > latest)
    np.fill_diagonal(is_forbidden, False)
    return node_at, is_forbidden
