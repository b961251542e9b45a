"""What a solver is, and the one way to run one."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from routefold.coarsening.folding import Folding
from routefold.data.plans.geojson import write_geojson
from routefold.data.plans.solutions import write_solution
from routefold.data.plans.trips import FleetPlan
from routefold.data.plans.writing import schedule_table, write_schedule
from routefold.errors import InputError, require_whole
from routefold.jit import clock
from routefold.problem.checker import check
from routefold.problem.fleet import OPTIONAL
from routefold.problem.instance import Instance, Routes
from routefold.problem.keeping import posed_to
from routefold.problem.verdict import Violation
from routefold.protocols import offers
from routefold.sampling.connections import closing_connections

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_SECONDS = 10.0
OBJECTIVES = ("distance", "vehicles")  # the second is the fewest vehicles, and then the least distance


class Progress(NamedTuple):
    seconds: float
    calls: int
    cost: float | None  # of the best plan so far; None until there is a feasible one


@dataclass(frozen=True)
class Outcome:
    """A solver's answer. It says nothing of cost or feasibility: that is for the checker.

    Args:
        routes: Lists of customers numbered from 1, without the depot.
        measure: A function that returns the solver's own measures, by name. It is called after the clock has stopped.
        folding: The folding that was used, if the solver folded only once. The plot draws it.
        trace: The best cost over time.
        interrupted: Whether Ctrl-C ended the run.
        halted: The reason why the sampler could not go on, or None.
        route_vehicles: With a fleet, the number of each route's vehicle, as `check` takes it.
    """

    routes: Routes
    measure: Callable[[], dict[str, Any]] = dict
    folding: Folding | None = None
    trace: tuple[Progress, ...] = ()
    interrupted: bool = False
    halted: str | None = None
    route_vehicles: Sequence[int] | None = None


class Solver(Protocol):
    """What `solver=` builds. It may also be a `Prepares`, a `problem.keeping.KeepsRules` and a `budget.Watchable`."""

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """Find routes.

        Args:
            instance: The instance to solve.
            seed: The seed of all random choices.

        Returns:
            An `Outcome`, which the checker then judges.

        Raises:
            InputError: The solver cannot take this instance.
        """


class Prepares(Protocol):
    def prepare(self, instance: Instance) -> None:
        """Do the set-up that is not solving, such as connecting to a QPU. The clock starts afterwards."""


class UsesSampler(Protocol):
    sampler: Any  # whoever built the solver from a config closes this after the run


@dataclass(frozen=True)
class Result:
    """What `routefold.solve` gives: routes, and the checker's verdict on them.

    Args:
        routes: Lists of customers numbered from 1, without the depot.
        cost: The cost of the routes, whether or not they are feasible.
        violations: The rules that the routes break. `feasible` is true if there are none.
        seconds: The time spent solving, without set-up and compilation.
        measures: The solver's own figures, by name.
        outcome: The solver's answer, before it was checked.
        instance: The instance that was solved.
        route_vehicles: With a fleet, the number of each route's vehicle, in rising order.
        skipped: The optional customers that are left out.
    """

    routes: Routes
    cost: float
    violations: tuple[Violation, ...]
    seconds: float
    measures: dict[str, Any]
    outcome: Outcome = field(repr=False)
    instance: Instance | None = field(default=None, repr=False, compare=False)
    route_vehicles: tuple[int, ...] | None = None
    skipped: tuple[int, ...] = ()

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    def schedule(self) -> "DataFrame":
        """The plan, visit by visit.

        Returns:
            A DataFrame with a row for each visit, as in `schedule.csv`: vehicle, order, stop, arrival, wait, start,
            load. A fleet adds each vehicle's name, depot and departure, each load, and a row without a vehicle for
            each stop that is skipped, with its `skip_penalty`. Pickups add `delivery`, `pickup` and `on_board`.
        """
        from pandas import DataFrame

        columns, rows = schedule_table(self._solved, self.routes, self.route_vehicles)
        table = DataFrame(rows, columns=list(columns))
        return table.astype({"vehicle": "Int64", "order": "Int64"}) if self.skipped else table

    def trips(self) -> "DataFrame":
        """The plan, route by route. A vehicle leaves as early as it can without lengthening its day.

        Returns:
            A DataFrame with a row for each route: its vehicle (from 1, as in `schedule`), depot, stops, departure, end,
            duration, distance, cost and loads.
        """
        from pandas import DataFrame

        return DataFrame(FleetPlan.of(self._solved, self.routes, self.route_vehicles).trip_rows())

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a file as `routefold solve` does.

        Args:
            path: The file, whose suffix chooses the format: `.sol` for the routes and cost in VRPLIB's format, which
                `routefold check` and `solver.start` read; `.csv` for the schedule; `.geojson` for a map.

        Returns:
            The path.

        Raises:
            InputError: The suffix is none of these, or a map's instance has no latitudes.
        """
        path = Path(path).expanduser()
        if (suffix := path.suffix.lower()) == ".sol":
            fleet = None if self.route_vehicles is None else self._solved.fleet
            write_solution(path, self.routes, self.cost, self.feasible, fleet, self.route_vehicles)
        elif suffix == ".csv":
            write_schedule(path, self._solved, self.routes, self.route_vehicles)
        elif suffix != ".geojson":
            raise InputError(f"{path}: a result is saved as .sol (routes), .csv (schedule) or .geojson (map)")
        elif self._solved.degrees:
            write_geojson(path, self._solved, self.routes, self.route_vehicles)
        else:
            raise InputError(f"{path}: {self._solved.name} has no latitudes and longitudes")
        return path

    @property
    def _solved(self) -> Instance:
        if self.instance is None:
            raise InputError("this result was made without its instance, so it has no schedule or map")
        return self.instance


def run(solver: Solver, instance: Instance, seed: int) -> Result:
    """Run a solver, time it without compilation and set-up, and check its routes on the original instance."""
    require_whole("seed", seed, least=0)
    posed = posed_to(solver, instance)
    with closing_connections():
        if offers(solver, Prepares):
            solver.prepare(posed)
        start = clock()
        outcome = solver.solve(posed, seed)
        seconds = clock() - start
    verdict = check(instance, outcome.routes, outcome.route_vehicles)
    routes = [[int(customer) for customer in route] for route in outcome.routes if len(route)]
    if verdict.route_vehicles is not None:  # sort by vehicle, and check again so that violations use that order
        driven = sorted(zip(verdict.route_vehicles, routes))
        routes = [route for _, route in driven]
        verdict = check(instance, routes, [vehicle for vehicle, _ in driven])
    of_fleet = verdict.route_vehicles, verdict.skipped
    cost = float(verdict.cost)
    return Result(routes, cost, verdict.violations, seconds, outcome.measure(), outcome, instance, *of_fleet)


def require_countable(objective: str, instance: Instance) -> None:
    """Refuse `objective=vehicles` where vehicles differ, or where leaving stops out would save them."""
    if objective == "vehicles" and (fleet := instance.fleet) and (len(fleet.alike) > 1 or OPTIONAL in fleet.rules):
        cause = "optional stops" if OPTIONAL in fleet.rules else "vehicles that differ"
        raise InputError(
            f"objective=vehicles counts vehicles that are alike and serve every stop, but {instance.name} has {cause}; "
            "give the vehicles a fixed_cost instead"
        )
