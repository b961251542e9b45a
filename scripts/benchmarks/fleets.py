"""The exchange search with real fleets beside PyVRP: default keys, one thread each, equal time, three seeds.

PyVRP runs twice: on its own reading of the file with its defaults, and as `solver=pyvrp`, which suits its penalties to
the instance. The one that is behind after a seed gets no more.

Finished runs are kept in --out, so the same command resumes. Run it on an idle machine.
"""

import math
import sys
import time
import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from sizes import sized
from suites import DEFAULT, OURS, Bench, Suite, by_name, interval, main, mean_gap, names_of, ratio

import routefold
from routefold.data import datasets
from routefold.data.benchmarks import find_benchmark
from routefold.data.drafts.options import ReadOptions
from routefold.jit import clock
from routefold.problem import travel
from routefold.problem.fleet import RULES, VehicleType
from routefold.problem.instance import Instance
from routefold.runs.journal import Journal
from routefold.runs.runner import Runner, raise_failures
from routefold.runs.workers import LocalWorkers
from routefold.solvers.integers import in_whole_numbers
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.pyvrp_model import problem_data
from routefold.solvers.solver import Outcome, Result, run

ROUND_FUNCS = {"thousandths": ("exact", 1000), "dimacs": ("dimacs", 10), "round": ("round", 1)}
# PyVRP reads a leg to a customer that a vehicle may not serve as lasting 2**44. Times its penalty for lateness, a few
# such legs pass 64 bits, and its first local search never ends. This is still a thousand times the length of a day.
_BARRED_DURATION = 10**9


@dataclass(frozen=True)
class OwnReading:
    """PyVRP as its manual has it, but for `_BARRED_DURATION`. Reading the file is not counted against its time."""

    time_limit: float
    rounding: str
    rules = PyVrpSolver.rules

    def solve(self, instance: Instance, seed: int) -> Outcome:
        data = pyvrp.read(find_benchmark(instance.name), ROUND_FUNCS[self.rounding][0])
        if data.num_profiles > 1:
            durations = [np.minimum(matrix, _BARRED_DURATION) for matrix in data.duration_matrices()]
            data = data.replace(duration_matrices=durations)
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


def backhauls(bench: Bench) -> None:
    _published(bench, "backhauls", 20, "round")


def skills(bench: Bench) -> None:
    _published(bench, "skills", 20, "thousandths")


def variants(bench: Bench) -> None:
    """Both searches on the first 16 validation instances of the 24 variants, at a fixed number of calls."""
    instances = datasets.Mtvrp(sized("all", "vrptw"), "val", sized(16, 1)).instances(100, ReadOptions())
    for solver, calls in (("exchange", 200), ("refolding", 2)):
        results = [routefold.solve(instance, solver=solver, max_calls=calls) for instance in instances]
        gaps = [each.cost / each.instance.best_known - 1 for each in results if each.feasible]
        print(f"variants, {solver}, {calls} calls: {len(gaps)} of {len(results)} feasible", end="")
        print(f", {fmean(gaps or [math.nan]):.2%} above the published costs", flush=True)
        for each in results:
            if not each.feasible:
                print(f"  {each.instance.name}: {each.violations[0]}")


def _tiny_day(number: int) -> list[float | None]:
    """Its optimum, and the search's cost. None is for no feasible plan. A third of the days have closed roads."""
    sys.path.append(str(Path(__file__).parents[2]))
    from tests.fleets import EVERY_COMBINATION, optimum, random_day, with_roads_closed

    day = random_day(5000 + number, EVERY_COMBINATION[number])
    day = day if number % 3 else with_roads_closed(day, number)
    least, result = optimum(day), run(OURS(max_calls=1500, sweeps=4), day, 0)
    return [float(least) if least < math.inf else None, result.cost if result.feasible else None]


def tiny(bench: Bench) -> None:
    """A day of five orders for each combination of rules, against enumeration."""
    tasks = {f"tiny-{number}": partial(_tiny_day, number) for number in range(sized(2 ** len(RULES) - 1, 2))}
    values = Runner(LocalWorkers(bench.workers), Journal(bench.out)).run("tiny", tasks)
    raise_failures(values)
    feasible = {key: pair for key, pair in values.items() if None not in pair}
    false = [key for key, pair in values.items() if pair.count(None) == 1]
    missed = {key: round(cost / least - 1, 4) for key, (least, cost) in feasible.items() if abs(cost - least) > 1e-6}
    print(f"tiny: {len(feasible)} of {len(values)} days are solved; false verdicts: {false}; not optimal: {missed}")


def _day_with_unlike_vehicles(orders: int, depots: int, vehicles: int) -> Instance:
    """No two vehicles have the same capacity or costs, and together they carry at least twice the orders."""
    rng, nodes = np.random.default_rng(orders), depots + orders
    is_order = np.arange(nodes) >= depots
    demand, service = rng.integers(1, 20, nodes) * is_order, 5.0 * is_order
    ready = rng.uniform(0, 400, nodes).round() * is_order
    due = np.where(is_order, ready + 240, 900)
    legs = travel.from_points(rng.uniform(0, 100, (nodes, 2)))
    least = max(100, 2 * demand.sum() / vehicles)
    types = [
        VehicleType(
            (least + number / 5,),
            depot=number % depots,
            fixed_cost=rng.uniform(20, 60),
            distance_cost=rng.uniform(1, 2),
        )
        for number in range(vehicles)
    ]
    return Instance(f"day-{orders}", legs, demand, ready, due, service, least).with_fleet(types, depots)


def limits(bench: Bench) -> None:
    """Whether the exchange search keeps its time limit, and has begun by then, when no two vehicles are alike."""
    for orders, depots, seconds in sized(((1500, 1, 2), (10_000, 50, 10)), ((50, 2, 0.1),)):
        routefold.solve(_day_with_unlike_vehicles(100, min(depots, 2), 20), max_calls=20)  # loads the compiled code
        day, start = _day_with_unlike_vehicles(orders, depots, 500), time.perf_counter()
        result = routefold.solve(day, seconds)
        print(
            f"limits, {orders:,} orders, {depots} depots, 500 vehicles, time_limit={seconds}: {result.seconds:.2f} s "
            f"({time.perf_counter() - start:.2f} s with set-up and checking), {result.measures['qubo_calls']:,} calls, "
            f"{'feasible' if result.feasible else 'not feasible'}",
            flush=True,
        )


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
    main(__doc__, mixed_fleet, depots, prizes, backhauls, skills, days, variants, tiny, limits, out="benchmark_fleets")
