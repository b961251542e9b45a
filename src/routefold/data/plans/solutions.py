"""Solutions in VRPLIB's format."""

import math
import os
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from routefold.data.cells.limits import MAX_CUSTOMERS, MAX_ROW_LENGTH
from routefold.data.cells.numerals import number, spelled, whole
from routefold.data.cells.text import TextFile, quoted
from routefold.data.drafts.options import is_path
from routefold.errors import InputError
from routefold.problem.checker import check
from routefold.problem.instance import Instance, Routes
from routefold.storage import write_atomically

_ROUTE = re.compile(r"route[\s#_]{0,20}\d*\s{0,20}:(.*)", re.IGNORECASE)
_COST = re.compile(r"cost[:=\s]+([^\s:=]+|[\d.]+(?=\s+[a-z(]))(?:(?<=\d)\s+[a-z(].*)?", re.IGNORECASE)
# Solvers add lines such as "Time 3.2" or a date. These, though, may be a route that is written otherwise.
_LIKE_A_ROUTE = re.compile(
    r"route\b(?! *[a-z])|route[\d_]|[^:]*#\s*\d+\s*:[\s,\d]*$|[\s,\d]+$|\d+(\s*(->|>|→)\s*\d+)+$"
    r"|(r[oute]{2,4}|tour|trip|vehicle|truck)\s*\d*\s*[:\s]\s*\d+[\s,]+\d[\s,\d]*$",
    re.IGNORECASE,
)
_COST_TOLERANCE = 0.00501  # published costs have as few as two decimals
_MOST_VISITS = 2 * MAX_CUSTOMERS  # room for a faulty plan that repeats customers


class StoredSolution(NamedTuple):
    routes: Routes
    cost: float | None  # as the file states it


def read_solution(path: str | os.PathLike[str]) -> StoredSolution:
    if not is_path(path):
        raise InputError(f"solution must be a path, not {path!r}")
    routes: Routes = []
    cost, visits = None, 0
    for line, text in TextFile(Path(os.path.expanduser(path))).statements():  # noqa: PTH111
        place = f"{path}, line {line}"
        if len(text) > MAX_ROW_LENGTH:
            raise InputError(f"{place}: is past the limit of {MAX_ROW_LENGTH:,} characters")
        if route := _ROUTE.fullmatch(text):
            words = route[1].replace(",", " ").split()
            visits += max(1, len(words))
            if visits > _MOST_VISITS:
                raise InputError(f"{place}: the routes are past the limit of {_MOST_VISITS:,} visits")
            routes.append([_customer(word, place) for word in words])
        elif stated := _COST.fullmatch(text):
            if cost is not None:
                raise InputError(f"{place}: states a second cost; a file holds one solution")
            cost = number(stated[1], place, "the cost")
        elif _LIKE_A_ROUTE.match(" ".join(text[:200].split())):
            raise InputError(f"{place}: expected a line like 'Route #1: 3 1 2', but found {quoted(text)}")
    if not routes and cost is None:
        raise InputError(f"{path}: has no line like 'Route #1: 3 1 2', so it is not a VRPLIB solution")
    return StoredSolution(routes, cost)


def write_solution(path: str | os.PathLike[str], routes: Sequence[Sequence[int]], cost: float, feasible: bool) -> None:
    used = (route for route in routes if len(route))
    lines = [f"Route #{vehicle}: {' '.join(map(str, route))}" for vehicle, route in enumerate(used, 1)]
    lines.append(f"Cost {spelled(cost)}")
    if not feasible:
        lines.append("Status: infeasible")
    write_atomically(Path(path), "\n".join(lines) + "\n")


def reference_cost(path: Path, instance: Instance) -> float | None:
    """The cost in the solution file at `path`, if that is a feasible plan for `instance` at that cost."""
    try:
        stored = read_solution(path)
        verdict = check(instance, stored.routes)
    except (InputError, OSError):
        return None
    agrees = stored.cost is not None and math.isclose(verdict.cost, stored.cost, abs_tol=_COST_TOLERANCE)
    return stored.cost if agrees and verdict.feasible else None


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
