"""What a solver is, and the one way to run one."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from routefold.coarsening.folding import Folding
from routefold.data.plans.geojson import write_geojson
from routefold.data.plans.solutions import write_solution
from routefold.data.plans.writing import schedule_table, write_schedule
from routefold.errors import InputError, require_whole
from routefold.jit import clock
from routefold.problem.checker import check
from routefold.problem.fleet import OPTIONAL
from routefold.problem.instance import Instance, Routes
from routefold.problem.verdict import Violation
from routefold.sampling.connections import closing_connections

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_SECONDS = 10.0
OBJECTIVES = ("distance", "vehicles")  # the second is the fewest vehicles, and then the least distance


class Progress(NamedTuple):
    seconds: float
    calls: int
    cost: float | None  # of the best plan so far; None until there is a feasible one


def thinned(trace: list[Progress]) -> tuple[Progress, ...]:
    """At most 51 even steps of a trace, with its first and its last."""
    return (*trace[: -1 : max(1, -(-(len(trace) - 1) // 50))], trace[-1])


@dataclass(frozen=True)
class Outcome:
    """A solver's answer. It says nothing of cost or feasibility: that is for the checker."""

    routes: Routes
    measure: Callable[[], dict[str, Any]] = dict  # figures for the result; called after the clock has stopped
    folding: Folding | None = None
    trace: tuple[Progress, ...] = ()
    interrupted: bool = False  # by Ctrl-C
    halted: str | None = None  # why the sampler could not go on
    route_vehicles: Sequence[int] | None = None  # with a fleet: the number of each route's vehicle, as for `check`


class Solver(Protocol):
    """A solver may also have `prepare(instance)`, for set-up that is not solving, such as connecting to a QPU.

    Its `rules` are those of `problem.fleet.RULES` that it keeps. `run` refuses an instance that has others.
    """

    def solve(self, instance: Instance, seed: int) -> Outcome: ...


@dataclass(frozen=True)
class Result:
    routes: Routes
    cost: float
    violations: tuple[Violation, ...]
    seconds: float
    measures: dict[str, Any]
    outcome: Outcome = field(repr=False)
    instance: Instance | None = field(default=None, repr=False, compare=False)
    route_vehicles: tuple[int, ...] | None = None  # with a fleet: the number of each route's vehicle, in rising order
    skipped: tuple[int, ...] = ()  # the optional customers that are left out

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    def schedule(self) -> "DataFrame":
        """A row for each visit, as in `schedule.csv`: vehicle, order, stop, arrival, wait, start, load."""
        from pandas import DataFrame

        columns, rows = schedule_table(self._solved, self.routes)
        return DataFrame(rows, columns=list(columns))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a file as `routefold solve` does, and return its path.

        Its suffix chooses: `.sol` for the routes and cost in VRPLIB's format, which `routefold check` and
        `solver.start` read; `.csv` for the schedule; `.geojson` for a map, if the instance has latitudes.
        """
        path = Path(path).expanduser()
        if (suffix := path.suffix.lower()) == ".sol":
            write_solution(path, self.routes, self.cost, self.feasible)
        elif suffix == ".csv":
            write_schedule(path, self._solved, self.routes)
        elif suffix != ".geojson":
            raise InputError(f"{path}: a result is saved as .sol (routes), .csv (schedule) or .geojson (map)")
        elif self._solved.degrees:
            write_geojson(path, self._solved, self.routes)
        else:
            raise InputError(f"{path}: {self._solved.name} has no latitudes and longitudes")
        return path

    @property
    def _solved(self) -> Instance:
        if self.instance is None:
            raise InputError("this result was made without its instance, so it has no schedule or map")
        return self.instance


def run(solver: Solver, instance: Instance, seed: int) -> Result:
    """Time the solver, compilation and set-up aside, and judge its routes on the original instance."""
    require_whole("seed", seed, least=0)
    require_kept(getattr(solver, "rules", ()), instance, type(solver).__name__)
    # A fleet that adds no rule only names the vehicles.
    posed = instance if instance.fleet is None or instance.fleet.rules else replace(instance, fleet=None)
    with closing_connections():
        if prepare := getattr(solver, "prepare", None):
            prepare(posed)
        start = clock()
        outcome = solver.solve(posed, seed)
        seconds = clock() - start
    verdict = check(instance, outcome.routes, outcome.route_vehicles)
    routes = [[int(customer) for customer in route] for route in outcome.routes if len(route)]
    if verdict.route_vehicles is not None:  # in the order of their vehicles, by which violations then count them
        driven = sorted(zip(verdict.route_vehicles, routes))
        routes = [route for _, route in driven]
        verdict = check(instance, routes, [vehicle for vehicle, _ in driven])
    of_fleet = verdict.route_vehicles, verdict.skipped
    return Result(routes, verdict.cost, verdict.violations, seconds, outcome.measure(), outcome, instance, *of_fleet)


def require_kept(rules: Sequence[str], instance: Instance, name: str) -> None:
    """Refuse an instance whose fleet has a rule beyond the `rules` that the solver or encoding `name` keeps."""
    if instance.fleet is not None and (broken := [rule for rule in instance.fleet.rules if rule not in rules]):
        raise InputError(f"{name} cannot keep {' or '.join(broken)}, which {instance.name} has; use solver=exchange")


def require_countable(objective: str, instance: Instance) -> None:
    """Refuse `objective=vehicles` where vehicles differ, or where leaving stops out would save them."""
    if objective == "vehicles" and (fleet := instance.fleet) and (len(fleet.alike) > 1 or OPTIONAL in fleet.rules):
        cause = "optional stops" if OPTIONAL in fleet.rules else "vehicles that differ"
        raise InputError(
            f"objective=vehicles counts vehicles that are alike and serve every stop, but {instance.name} has {cause}; "
            "give the vehicles a fixed_cost instead"
        )
