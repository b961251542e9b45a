"""Solutions in VRPLIB's format."""

import math
import os
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from routefold.data.cells.limits import MAX_CUSTOMERS, MAX_ROW_LENGTH
from routefold.data.cells.numerals import number, spelled, whole
from routefold.data.cells.text import TextFile, quoted
from routefold.data.drafts.options import is_path
from routefold.errors import InputError
from routefold.problem.checker import check
from routefold.problem.fleet import Fleet
from routefold.problem.instance import Instance, Routes
from routefold.storage import write_atomically

_ROUTE = re.compile(r"route[\s#_]{0,20}(\d*)\s{0,20}:(.*)", re.IGNORECASE)
_COST = re.compile(r"cost[:=\s]+([^\s:=]+|[\d.]+(?=\s+[a-z(]))(?:(?<=\d)\s+[a-z(].*)?", re.IGNORECASE)
# Solvers add lines such as "Time 3.2" or a date. These, though, may be a route that is written otherwise.
_LIKE_A_ROUTE = re.compile(
    r"route\b(?! *[a-z])|route[\d_]|[^:]*#\s*\d+\s*:[\s,\d]*$|[\s,\d]+$|\d+(\s*(->|>|→)\s*\d+)+$"
    r"|(r[oute]{2,4}|tour|trip|vehicle|truck)\s*\d*\s*[:\s]\s*\d+[\s,]+\d[\s,\d]*$",
    re.IGNORECASE,
)
_COST_TOLERANCE = 0.00501  # published costs have as few as two decimals
_MOST_VISITS = 2 * MAX_CUSTOMERS  # room for a faulty plan that repeats customers
_MOST_IDLE = 10_000  # vehicles that are listed after the last one that is used
# The scales at which solutions for fleets state their costs, and by what share they may be off. PyVRP writes whole
# tenths or thousandths. The mixed fleets' published costs are a hundredth, and are for unrounded distances.
_SCALES = {1.0: 0.0, 10.0: 0.0, 1000.0: 0.0, 0.01: 5e-6}

Start = Sequence[Sequence[int]] | str | os.PathLike[str]


class StoredSolution(NamedTuple):
    routes: Routes
    cost: float | None  # as the file states it


class StoredPlan(NamedTuple):
    routes: Routes
    vehicles: list[int] | None  # of each route, if the instance has a fleet
    cost: float | None


def read_solution(path: str | os.PathLike[str]) -> StoredSolution:
    """The routes as they stand in the file, the empty ones too. `read_plan` gives them in an instance's numbers."""
    return _read(path)[0]


def read_plan(path: str | os.PathLike[str], instance: Instance) -> StoredPlan:
    """A solution file as `check` takes it.

    With a fleet, route k is vehicle k, and the file numbers stops from 0 with the depots first.

    Raises:
        InputError: If the file is no solution, or a route visits a stop or needs a vehicle that the instance lacks.
    """
    (routes, cost), labels = _read(path)
    if (fleet := instance.fleet) is None:
        return StoredPlan(routes, None, cost)
    numbers = [int(label) for label in labels] if all(0 < len(label) < 10 for label in labels) else range(len(routes))
    first, depots = min([1, *numbers]), len(fleet.depots)
    for place, (label, route) in enumerate(zip(numbers, routes), 1):
        name = f"{path}: route {labels[place - 1][:10] or place}"
        if route and label - first >= fleet.size:
            raise InputError(f"{name} has no vehicle: route k is vehicle k, and {instance.name} has {fleet.size}")
        if strangers := [stop for stop in route if not depots <= stop < depots + instance.customers]:
            raise InputError(
                f"{name} visits {strangers[0]}, but stops count from 0 with the depots first, so the customers of "
                f"{instance.name} are {depots} to {depots + instance.customers - 1}"
            )
    routes = [[stop - depots + 1 for stop in route] for route in routes]
    return StoredPlan(routes, [label - first for label in numbers], cost)


def starting_plan(instance: Instance, start: Start) -> tuple[Routes, list[int] | None]:
    """The routes that are not empty and, if the instance has a fleet, the vehicle of each.

    `start` is a solution file, or routes, whose vehicles are then found as `check` finds them.

    Raises:
        InputError: If the plan lacks a required customer or repeats one. It may break any other rule.
    """
    in_file = isinstance(start, str | os.PathLike)
    plan: Any = read_plan(start, instance)[:2] if in_file else (start, None)  # type: ignore[arg-type]
    verdict = check(instance, *plan)
    for violation in verdict.violations:
        if violation.kind in ("missing", "duplicate"):
            raise InputError(f"{start if in_file else 'start'}: cannot start from this plan: {violation}")
    routes = [list(route) for route in plan[0] if len(route)]
    return routes, None if verdict.route_vehicles is None else list(verdict.route_vehicles)


def _read(path: str | os.PathLike[str]) -> tuple[StoredSolution, list[str]]:
    """Also the number that each route has in the file, as text."""
    if not is_path(path):
        raise InputError(f"solution must be a path, not {path!r}")
    routes: Routes = []
    cost, visits, labels = None, 0, []
    for line, text in TextFile(Path(os.path.expanduser(path))).statements():  # noqa: PTH111
        place = f"{path}, line {line}"
        if len(text) > MAX_ROW_LENGTH:
            raise InputError(f"{place}: is past the limit of {MAX_ROW_LENGTH:,} characters")
        if route := _ROUTE.fullmatch(text):
            words = route[2].replace(",", " ").split()
            visits += max(1, len(words))
            if visits > _MOST_VISITS:
                raise InputError(f"{place}: the routes are past the limit of {_MOST_VISITS:,} visits")
            routes.append([_customer(word, place) for word in words])
            labels.append(route[1])
        elif stated := _COST.fullmatch(text):
            if cost is not None:
                raise InputError(f"{place}: states a second cost; a file holds one solution")
            cost = number(stated[1], place, "the cost")
        elif _LIKE_A_ROUTE.match(" ".join(text[:200].split())):
            raise InputError(f"{place}: expected a line like 'Route #1: 3 1 2', but found {quoted(text)}")
    if not routes and cost is None:
        raise InputError(f"{path}: has no line like 'Route #1: 3 1 2', so it is not a VRPLIB solution")
    return StoredSolution(routes, cost), labels


def write_solution(
    path: str | os.PathLike[str],
    routes: Sequence[Sequence[int]],
    cost: float,
    feasible: bool,
    fleet: Fleet | None = None,
    vehicles: Sequence[int] | None = None,
) -> None:
    """With a `fleet`, `vehicles` has each route's, and the file is as `read_plan` reads it."""
    listed = list(enumerate(route for route in routes if len(route)))
    if fleet is not None:
        listed = _by_vehicle(fleet, routes, range(len(routes)) if vehicles is None else vehicles)
    lines = [" ".join([f"Route #{vehicle + 1}:", *map(str, route)]) for vehicle, route in listed]
    lines.append(f"Cost {spelled(cost)}")
    if not feasible:
        lines.append("Status: infeasible")
    write_atomically(Path(path), "\n".join(lines) + "\n")


def _by_vehicle(
    fleet: Fleet, routes: Sequence[Sequence[int]], vehicles: Sequence[int]
) -> list[tuple[int, Sequence[int]]]:
    """In a faulty plan a vehicle may have a second route. That comes last, so that the others keep their lines."""
    count = min(fleet.size, max(vehicles, default=0) + 1 + _MOST_IDLE)
    listed: list[tuple[int, Sequence[int]]] = [(vehicle, []) for vehicle in range(count)]
    for vehicle, route in zip(vehicles, routes, strict=True):
        entry = vehicle, [customer + len(fleet.depots) - 1 for customer in route]
        if listed[vehicle][1]:
            listed.append(entry)
        else:
            listed[vehicle] = entry
    return listed


def reference_cost(path: Path, instance: Instance) -> float | None:
    """The cost in the solution file at `path`, if that is a feasible plan for `instance` at that cost."""
    try:
        stored = read_plan(path, instance)
        verdict = check(instance, stored.routes, stored.vehicles)
    except (InputError, OSError):
        return None
    agrees = stored.cost is not None and math.isclose(verdict.cost, stored.cost, abs_tol=_COST_TOLERANCE)
    return stored.cost if agrees and verdict.feasible else None


def stated_scale(stated: float, cost: float) -> float | None:
    """The power of ten by which a solution file for a fleet has multiplied `cost`. None if it states another cost."""
    for scale, drift in _SCALES.items():
        if is_rounded(stated, cost * scale) or math.isclose(stated, cost * scale, rel_tol=drift):
            return scale
    return None


def is_rounded(stated: float, cost: float) -> bool:
    """Whether `stated` is `cost`, rounded or cut to the decimals that it has."""
    if not math.isfinite(stated):
        return False
    step = 10.0 ** min(0, int(Decimal(spelled(stated)).as_tuple().exponent))
    return -step / 2 - 1e-9 <= cost - stated < step or math.isclose(stated, cost, rel_tol=1e-6, abs_tol=0.006)


def _customer(word: str, place: str) -> int:
    customer = whole(word, place, "a customer")
    if customer < 1:
        raise InputError(f"{place}: the route visits {customer}, but customers count from 1 and the depot is left out")
    return customer
