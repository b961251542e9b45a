"""The best-known cost of an instance with a fleet, from the solution file beside it."""

from pathlib import Path

from routefold.data.plans.solutions import read_plan, stated_scale
from routefold.errors import InputError
from routefold.problem.checker import check
from routefold.problem.instance import Instance


def fleet_reference_cost(path: Path, instance: Instance) -> float | None:
    """What the plan in the file at `path` costs in the units of `instance`, if it is feasible and the file agrees."""
    try:
        routes, vehicles, stated = read_plan(path, instance)
        verdict = check(instance, routes, vehicles)
    except (InputError, OSError):
        return None
    if stated is None or (scale := stated_scale(stated, verdict.cost)) is None:
        return None
    # Whole tenths or thousandths are met exactly, unless the instance was read with another rounding.
    agrees = scale < 1 or abs(scale * verdict.cost - stated) <= 0.00501
    return round(verdict.cost, 6) if agrees and verdict.feasible else None
