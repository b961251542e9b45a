"""The exchange search with real fleets beside PyVRP: default keys, one thread each, equal time, three seeds.

PyVRP runs twice: on its own reading of the file with its defaults, and as `solver=pyvrp`, which suits its penalties to
the instance. The one that is behind after a seed gets no more.

Finished runs are kept in --out, so the same command resumes. Run it on an idle machine.
"""

import math
import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from suites import DEFAULT, Bench, Suite, by_name, interval, main, mean_gap, names_of, ratio

from routefold.data import datasets
from routefold.data.benchmarks import find_benchmark
from routefold.jit import clock
from routefold.problem.instance import Instance
from routefold.solvers.integers import in_whole_numbers
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.pyvrp_model import problem_data
from routefold.solvers.solver import Outcome, Result

ROUND_FUNCS = {"thousandths": ("exact", 1000), "dimacs": ("dimacs", 10)}


@dataclass(frozen=True)
class OwnReading:
    """PyVRP as its manual has it. Reading the file is not counted against its time."""

    time_limit: float
    rounding: str
    rules = PyVrpSolver.rules

    def solve(self, instance: Instance, seed: int) -> Outcome:
        name = instance.name if instance.name.startswith(("X", "PR", "prizes-")) else f"prizes-{instance.name}"
        data = pyvrp.read(find_benchmark(name), ROUND_FUNCS[self.rounding][0])
        end = clock() + self.time_limit
        with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
            best = pyvrp.solve(data, lambda _: clock() > end, seed, collect_stats=False).best
        # Its vehicle types are named after the vehicles that they stand for.
        vehicles = [iter(map(int, kind.name.split(","))) for kind in data.vehicle_types()]
        routes = [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]
        return Outcome(routes, route_vehicles=[next(vehicles[route.vehicle_type()]) for route in best.routes()])


def _by_its_own_reading(rounding: str, name: str, result: Result, saved: Path) -> None:
    round_func, scale = ROUND_FUNCS[rounding]
    data = pyvrp.read(find_benchmark(name), round_func)
    plan = pyvrp.read_solution(saved, data)
    cost = pyvrp.CostEvaluator([0] * data.num_load_dimensions, 0, 0).cost(plan) / scale
    if not plan.is_feasible() or not math.isclose(cost, result.cost, rel_tol=1e-9):
        raise RuntimeError(f"PyVRP disagrees about {saved}: feasible {plan.is_feasible()}, cost {cost}")


def _by_its_model(name: str, result: Result, saved: Path) -> None:
    """A generated day has no file, since PyVRP's dialect cannot tie an order to a depot."""
    data, fleet = problem_data(in_whole_numbers(result.instance, "PyVRP", 1.0)), result.instance.fleet
    groups = [list(fleet.alike).index(fleet.type_of(vehicle).traits) for vehicle in result.route_vehicles]
    routes = [pyvrp.Route(data, [stop - 1 for stop in route], group) for route, group in zip(result.routes, groups)]
    if not pyvrp.Solution(data, routes).is_feasible():
        raise RuntimeError(f"PyVRP finds {saved} infeasible")


def _published(bench: Bench, suite: str, seconds: float, rounding: str) -> None:
    names, confirm = names_of(datasets.Suite(suite, "test")), partial(_by_its_own_reading, rounding)
    solvers = {"ours": DEFAULT, "PyVRP": partial(OwnReading, rounding=rounding), "solver=pyvrp": PyVrpSolver}
    first = bench.runs(Suite(names, seconds, 1, rounding, confirm), solvers)
    worse, better = sorted(("PyVRP", "solver=pyvrp"), key=lambda label: -mean_gap(first[label]))
    runs = bench.runs(Suite(names, seconds, 3, rounding, confirm), solvers, once=[worse])
    for label, own in runs.items():
        print(f"{suite}, {label}: {interval(own)}; {by_name(own)}")
    print(f"{suite}: ratio to the better PyVRP {ratio(runs['ours'], runs[better])}", flush=True)


def mixed_fleet(bench: Bench) -> None:
    _published(bench, "mixed_fleet", 10, "thousandths")


def depots(bench: Bench) -> None:
    _published(bench, "depots", 20, "thousandths")


def prizes(bench: Bench) -> None:
    _published(bench, "prizes", 30, "dimacs")


def days(bench: Bench) -> None:
    """Ten generated days with all five features. Those from number 100 on are for tuning."""
    suite = Suite([f"generated-fleet-150-{number}" for number in range(10)], 5, 3, "exact", _by_its_model)
    runs = bench.runs(suite, {"ours": DEFAULT, "solver=pyvrp": PyVrpSolver})
    for label, own in runs.items():
        print(f"days, {label}: {sum(run['feasible'] for run in own)} of {len(own)} feasible")
    pairs = [(ours, peer) for ours, peer in zip(*runs.values()) if peer["feasible"]]
    shares = [ours["cost"] / peer["cost"] for ours, peer in pairs if ours["feasible"]]
    print(f"days: ours is infeasible in {len(pairs) - len(shares)} of the {len(pairs)} runs in which PyVRP is feasible")
    if shares:
        span, cheaper = f"{min(shares):.3f} to {max(shares):.3f}", sum(share < 1 for share in shares)
        print(f"days: our cost is {fmean(shares):.4f} of PyVRP's ({span}), lower in {cheaper}")


if __name__ == "__main__":
    main(__doc__, mixed_fleet, depots, prizes, days, out="benchmark_fleets")
