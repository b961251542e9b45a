"""The best-known cost of an instance with a fleet, from the solution file beside it."""

import math
from pathlib import Path

from routefold.data.plans.solutions import read_solution
from routefold.errors import InputError
from routefold.problem.checker import check
from routefold.problem.instance import Instance

# By the scale at which a file may state its cost, how far it may be off, absolutely and relatively. PyVRP writes
# whole tenths or thousandths. The mixed fleets' published costs are a hundredth, and are for unrounded distances.
_SCALES = {1.0: (0.00501, 0.0), 10.0: (0.00501, 0.0), 1000.0: (0.00501, 0.0), 0.01: (0.00501, 5e-6)}


def fleet_reference_cost(path: Path, instance: Instance) -> float | None:
    """What the plan in the file at `path` costs in the units of `instance`, if it is feasible and the file agrees."""
    assert instance.fleet is not None
    further_depots = len(instance.fleet.depots) - 1
    try:
        routes, stated = read_solution(path)
        verdict = check(instance, [[stop - further_depots for stop in route] for route in routes], range(len(routes)))
    except (InputError, OSError):
        return None
    agrees = stated is not None and any(
        math.isclose(scale * verdict.cost, stated, abs_tol=absolute, rel_tol=relative)
        for scale, (absolute, relative) in _SCALES.items()
    )
    return round(verdict.cost, 6) if agrees and verdict.feasible else None
