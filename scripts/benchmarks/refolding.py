"""The refolding solver beside its controls, at equal calls. No clock limits a run, and the same command resumes."""

import json
import sys
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from statistics import fmean
from time import process_time
from typing import Any

import numpy as np
from dwave.samplers import SteepestDescentSolver, TabuSampler
from sizes import sized
from suites import Bench, Runs, Suite, by_name, homberger, interval, main, mean_gap, ratio, test_suites
from versions import server_of

import routefold
from routefold.coarsening.scorers import HeuristicScorer, SavingsScorer
from routefold.jit import clock
from routefold.learning.networks.scorer import load_scorer
from routefold.problem.fleet import RULES
from routefold.problem.instance import Instance
from routefold.qubo.pool_penalties import PoolAdaptive, PoolStatic
from routefold.runs.journal import Journal
from routefold.runs.runner import Runner, raise_failures
from routefold.runs.workers import LocalWorkers
from routefold.sampling.controls import OnePassSampler
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from routefold.solvers.refolding import cuts as rules
from routefold.solvers.refolding.choice import Choice
from routefold.solvers.refolding.plan import Move
from routefold.solvers.refolding.solver import RefoldingSolver, Tally
from routefold.solvers.solver import Outcome, run

OURS = RefoldingSolver(load_scorer("refolder"), routefold.LaneSampler())
SOLOMON, HOMBERGER = (replace(test_suites()[name], seconds=None) for name in ("Solomon", "Homberger 200"))
_FREE = "C103 R103 R107 R110 RC103 RC107 R203 R207 R211 RC203 RC207 C1_2_3 R1_2_3 R2_2_3 RC1_2_3 RC2_2_7"
TUNING = Suite(_FREE.split(), None)
LARGE = Suite(homberger(10, (4,)), None, 3)
LARGE_TUNING = Suite("R1_10_3 C2_10_3 R2_10_3 RC2_10_3".split(), None)
SAVINGS, SUCCESSOR = {"scorer": SavingsScorer()}, {"scorer": load_scorer("successor")}
CHOOSERS: dict[str, dict[str, Any]] = {
    "exact": {"control": "exact"},
    "lp": {"control": "lp"},
    "descent from the incumbent": {"sampler": SteepestDescentSolver(), "warm_start": True},
    "tabu": {"sampler": TabuSampler(), "reads": 2},  # each read takes 20 ms
    "static": {"penalty": PoolStatic()},
    "static weight, grouped": {"penalty": PoolStatic(1.0, grouped=True)},
    "descent": {"sampler": SteepestDescentSolver()},
    "one_pass": {"sampler": OnePassSampler()},
}
STRONGEST = {"no_qubo": {"control": "no_qubo"}} | {name: CHOOSERS[name] for name in list(CHOOSERS)[:4]}
COMPARED = {"Solomon": (SOLOMON, 10), "Homberger 200": (HOMBERGER, 20)}


@dataclass(frozen=True)
class Shadowed(RefoldingSolver):
    """Runs as its parent does, and records what other keys would have saved on the same choices of routes."""

    others: dict[str, dict[str, Any]] = field(default_factory=dict)
    saved: Counter = field(default_factory=Counter)
    spent: Counter = field(default_factory=Counter)  # seconds, with the building of the QUBO

    def solve(self, instance: Instance, seed: int) -> Outcome:
        self.saved.clear()
        self.spent.clear()
        outcome = super().solve(instance, seed)
        saved = {name: self.saved[name] / instance.best_known for name in ("ours", *self.others)}
        return replace(outcome, measure=lambda: outcome.measure() | {"saved": saved, "spent": dict(self.spent)})

    def _moves(self, choices: list[Choice], unit: float, tally: Tally, rng: np.random.Generator) -> list[Move]:
        start = clock()
        moves = {"ours": super()._moves(choices, unit, tally, rng)}
        self.spent["ours"] += clock() - start
        for name, keys in self.others.items():
            start = clock()
            moves[name] = replace(OURS, **keys)._moves(choices, unit, Tally(tally.wait), np.random.default_rng(0))
            self.spent[name] += clock() - start
        for name, own in moves.items():
            for choice, move in zip(choices, own):
                costs = dict(zip(choice.served, choice.costs.tolist()))
                self.saved[name] += sum(map(costs.get, move.old)) - sum(map(costs.get, move.new))
        return moves["ours"]


@dataclass(frozen=True)
class Traced(RefoldingSolver):
    """Also records its CPU seconds, and the seconds that each number of calls took."""

    def prepare(self, instance: Instance) -> None:
        _load_kernels()

    def solve(self, instance: Instance, seed: int) -> Outcome:
        start, outcome = process_time(), super().solve(instance, seed)
        by_calls = {str(step.calls): step.seconds for step in outcome.trace}
        times = {"cpu_seconds": process_time() - start, "seconds_by_calls": by_calls}
        return replace(outcome, measure=lambda: outcome.measure() | times)


@cache
def _load_kernels() -> None:
    every_rule = replace(rules.DEFAULT, shares=dict.fromkeys(rules.DEFAULT.rules, 1))
    replace(OURS, max_calls=4, cuts=every_rule).solve(routefold.read("generated-R1-60-1"), 0)


_SERVER = """
import json, sys, routefold
for line in sys.stdin:
    name, keys = json.loads(line)
    result = routefold.solve(routefold.read(name, rounding="dimacs"), solver="refolding", **keys)
    print(json.dumps({"routes": result.routes, "seconds": result.seconds}), flush=True)
"""


@dataclass(frozen=True)
class Released:
    """The release's refolding, in its own process. Its seconds are those that it measures itself."""

    max_calls: int
    time_limit: None = None

    def solve(self, instance: Instance, seed: int) -> Outcome:
        server = server_of(True, program=_SERVER)
        print(json.dumps([instance.name, {"max_calls": self.max_calls, "seed": seed}]), file=server.stdin, flush=True)
        answer = json.loads(server.stdout.readline())
        return Outcome(answer["routes"], lambda: {"seconds": answer["seconds"]})


def mean_of(found: Runs, key: str) -> float:
    return fmean(each[key] for each in found)


def runs(bench: Bench, suite: Suite, calls: int, arms: dict[str, dict[str, Any]]) -> dict[str, Runs]:
    """An arm is the keys in which it differs from the default."""
    traced, calls = Traced(OURS.scorer, OURS.sampler), sized(calls, min(calls, 2))
    makers = {f"{name} {calls}": partial(replace, traced, max_calls=calls, **keys) for name, keys in arms.items()}
    return dict(zip(arms, bench.runs(suite, makers).values()))


def shadowed(bench: Bench, suite: Suite, calls: int, name: str, others: dict[str, dict[str, Any]]) -> Runs:
    maker = partial(Shadowed, OURS.scorer, OURS.sampler, max_calls=sized(calls, 1), others=others)
    return bench.runs(suite, {f"{name} {calls}": maker})[f"{name} {calls}"]


def after(found: Runs, calls: int) -> Runs:
    """A run does not depend on its limit, so its trace holds the shorter runs."""
    return [each | {"gap": each["gaps_by_calls"].get(str(calls))} for each in found]


def savings_of(found: Runs, name: str) -> Runs:
    return [each | {"gap": each["saved"][name]} for each in found]


def _beside_the_release(bench: Bench, suite: Suite, ours: int, theirs: int) -> list[Runs]:
    """With these numbers of calls. The two take turns, and nothing runs beside them."""
    makers = {f"traced {ours}": partial(Traced, OURS.scorer, OURS.sampler, max_calls=ours)}
    return list(bench.runs(suite, makers | {f"release {theirs}": partial(Released, theirs)}, alone=True).values())


def gaps(bench: Bench) -> None:
    """On Solomon's held-out instances: the gap against calls, the time of a call, and the time to the release's gap."""
    middle, most = sized((10, 50), (2, 2))
    ours, release = _beside_the_release(bench, SOLOMON, most, middle)
    for calls in (0, 1, middle, most):
        print(f"Solomon, {calls} calls: {interval(after(ours, calls))}")
    seconds = [fmean(each["seconds_by_calls"][str(calls)] for each in ours) for calls in range(most + 1)]
    theirs = mean_of(release, "seconds")
    print(f"the release, {middle} calls: {interval(release)}; ours to it {ratio(after(ours, middle), release)}")
    own = seconds[middle]
    print(f"a call: {own / middle:.3f} s, the release {theirs / middle:.3f} s; ours to it {own / theirs:.2f}")
    for calls in [calls for calls in range(most + 1) if mean_gap(after(ours, calls)) <= mean_gap(release)][:1]:
        print(f"its gap is reached in {calls} calls, {seconds[calls]:.2f} s: {seconds[calls] / theirs:.2f} of its time")
    print(f"the sampler's share is {fmean(each['sampler_share'] or 0.0 for each in ours):.2f}", flush=True)


def large(bench: Bench) -> None:
    found = runs(bench, LARGE, 100, {"ours": {}})["ours"]
    print(f"Homberger 1,000, 100 calls: {interval(found)}, {mean_of(found, 'cpu_seconds') / 100:.2f} CPU s a call")
    print(f"  {mean_of(found, 'vehicles'):.1f} routes; {by_name(found)}", flush=True)


def large_release(bench: Bench) -> None:
    both = _beside_the_release(bench, LARGE, sized(100, 1), sized(100, 1))
    for title, found in zip(("Homberger 1,000, 100 calls", "the release"), both):
        print(f"{title}: {interval(found)}, {mean_of(found, 'seconds') / 100:.2f} s a call")
    print(f"ours to the release: {ratio(*both)}", flush=True)


def threads(bench: Bench) -> None:
    makers = {f"threads {count}": partial(replace, OURS, max_calls=10, threads=count) for count in (1, 2)}
    one, two = bench.runs(replace(SOLOMON, seeds=1), makers, alone=True).values()
    same = sum(first["cost"] == second["cost"] for first, second in zip(one, two))
    speed = mean_of(one, "seconds") / mean_of(two, "seconds")
    print(f"two threads are {speed:.2f} times as fast as one, with the same cost in {same} of {len(one)} runs")


def _tiny_day(seed: int) -> dict[str, bool] | None:
    """None for a day without a feasible plan. Each rule is drawn with even odds, and a quarter have closed roads."""
    sys.path.append(str(Path(__file__).parents[2]))
    from tests.fleets import optimum, random_day, with_roads_closed

    rng = np.random.default_rng(seed)
    day = random_day(seed, [rule for rule in RULES if rng.random() < 0.5] or RULES, int(rng.integers(2, 7)))
    day = day if seed % 4 else with_roads_closed(day, seed)
    if (least := optimum(day)) == np.inf:
        return None
    result = run(replace(OURS, max_calls=20), day, 0)
    return {"feasible": result.feasible, "optimal": bool(result.feasible and result.cost < least + 1e-6)}


def tiny(bench: Bench) -> None:
    """The first 300 feasible days, against enumeration. The release refuses half of the rules."""
    tasks = {f"day-{seed}": partial(_tiny_day, seed) for seed in range(1000, sized(1400, 1003))}
    values = Runner(LocalWorkers(bench.workers), Journal(bench.out)).run("tiny", tasks)
    raise_failures(values)
    days = [values[key] for key in tasks if values[key] is not None][:300]
    optimal, feasible = (sum(day[key] for day in days) for key in ("optimal", "feasible"))
    print(f"of {len(days)} tiny feasible days, {optimal} end optimal, and {len(days) - feasible} falsely infeasible")


def strongest(bench: Bench) -> None:
    """Whole runs and their CPU seconds, with the strongest controls for the annealer, and `savings` for the network."""
    for title, (suite, calls) in COMPARED.items():
        arms = runs(bench, suite, calls, {"ours": {}, "savings": SAVINGS} | STRONGEST)
        for name, found in arms.items():
            seconds, against = mean_of(found, "cpu_seconds"), ratio(arms["ours"], found)
            print(f"{title}, {name}: {interval(found)} in {seconds:.2f} CPU s; ours to it {against}", flush=True)


def cuts(bench: Bench) -> None:
    """Each rule alone beside the default mix, on tuning instances."""
    alone = rules.Neighbourhoods, rules.Insertions, rules.LongLegs, rules.Strings, rules.FewRoutes, rules.WholeRoutes
    arms = {"ours": {}} | {rule.__name__: {"cuts": rule()} for rule in alone}
    for title, suite, calls in (("small maps", TUNING, 10), ("large maps", LARGE_TUNING, 25)):
        for name, found in (each := runs(bench, suite, calls, arms)).items():
            seconds, against = mean_of(found, "cpu_seconds"), ratio(each["ours"], found)
            print(f"{title}, {name}: {interval(found)} in {seconds:.2f} CPU s; ours to it {against}", flush=True)


def study(bench: Bench, folder: str, calls: int, *keys: str) -> dict[str, Runs]:
    """Each method's runs in experiment=refolding."""
    fixed = "experiment=refolding", "logger=none", f"workers={bench.workers}"
    routefold.evaluate(*fixed, *keys, out=bench.out / folder)
    rows = routefold.load_results(bench.out / folder).query(f"qubo_calls == {calls}")
    rows = rows.assign(name=rows.instance, gap=rows.best_known_gap.where(rows.feasible, np.inf))
    return {method: own.sort_values("name").to_dict("records") for method, own in rows.groupby("method")}


def controls(bench: Bench) -> None:
    larger = f"dataset=homberger dataset.names=[{','.join(HOMBERGER.names)}] max_calls=20".split()
    first = study(bench, "solomon", 10)
    second = study(bench, "homberger", 20, *larger, "method=lanes,no_qubo,descent,one_pass,savings")
    both = {method: first[method] + second[method] for method in second}
    for title, arms in zip((*COMPARED, "both"), (first, second, both)):
        ours = arms.pop("lanes")
        print(f"{title}: {interval(ours)}; the sampler's share is {fmean(each['sampler_share'] for each in ours):.2f}")
        for method, found in arms.items():
            print(f"  {method}: {interval(found)}; ours to it {ratio(ours, found)}", flush=True)


def qubos(bench: Bench) -> None:
    """What each way to choose routes saves on the QUBOs of our own runs."""
    by_suite = {title: shadowed(bench, *suite, "shadowed", CHOOSERS) for title, suite in COMPARED.items()}
    for title, found in (by_suite | {"both": [each for own in by_suite.values() for each in own]}).items():
        exact, ours = savings_of(found, "exact"), savings_of(found, "ours")
        count = sum(each["qubos_sampled"] for each in found)
        print(f"{title}, {count} QUBOs: exact {interval(exact)}")
        for name in ("ours", *CHOOSERS):
            each = 1000 * sum(own["spent"][name] for own in found) / max(1, count)
            print(f"  {name} to exact: {ratio(savings_of(found, name), exact)}; {each:.1f} ms for each QUBO")
        for name in ("static", "static weight, grouped"):
            print(f"  ours to {name}: {ratio(ours, savings_of(found, name))}", flush=True)


def chip(bench: Bench) -> None:
    keys = {"sampler": SimulatedQpuSampler(), "max_submissions": sized(20, 1)}
    found = bench.runs(SOLOMON, {"chip": partial(replace, OURS, **keys)})["chip"]
    print(f"the simulated chip: {interval(found)}")
    for key in ("qpu_submissions", "qubo_calls", "qubos_sampled", "qubo_mean_variables", "sampler_share"):
        print(f"  {key}: {fmean(each.get(key) or 0 for each in found):.2f}")
    calls = max(each["qubo_calls"] for each in found)
    alone = runs(
        bench, replace(SOLOMON, seeds=1), calls, {"chip without": {"control": "no_qubo", "max_variables": 48}}
    )["chip without"]
    print(f"  as many refoldings with no QUBO, one seed: {interval(alone)}; ours to it {ratio(found, alone)}")


def networks(bench: Bench) -> None:
    """Beside the exchange search's network, and on kinds of maps that ours never saw."""
    ours = runs(bench, SOLOMON, 10, {"ours": {}})["ours"]
    other = runs(bench, SOLOMON, 10, {"successor": SUCCESSOR})["successor"]
    print(f"Solomon: {interval(ours)}; successor {interval(other)}; ours to it {ratio(ours, other)}", flush=True)
    for title in ("X", "roads"):
        suite = replace(test_suites()[title], seconds=None)
        ours, other = runs(bench, suite, 10, {"ours": {}, "savings": SAVINGS}).values()
        print(f"{title}: {interval(ours)}; savings {interval(other)}; ours to it {ratio(ours, other)}", flush=True)
        if len(shared := [pair for pair in zip(ours, other) if all(run["feasible"] for run in pair)]) < len(ours):
            print(f"  the {len(shared)} runs in which both are feasible:", *map(interval, zip(*shared)))


def noise(bench: Bench) -> None:
    """Of the hand-made scorers, on tuning instances."""
    levels = {SavingsScorer(): (0.1, 0.2, 0.4), HeuristicScorer(): (0.2,)}
    for scorer, own in levels.items():
        arms = {f"{type(scorer).__name__} {level}": {"scorer": scorer, "noise": level} for level in own}
        for name, found in runs(bench, TUNING, 10, arms).items():
            print(f"{name}: {interval(found)}", flush=True)


def weights(bench: Bench) -> None:
    """The penalty weight of each way to choose routes, on the same QUBOs of tuning instances."""
    others = {"exact": CHOOSERS["exact"]}
    for weight in (0.03, 0.1, 0.3, 1, 3):
        others[f"adaptive {weight}"] = {"penalty": PoolAdaptive(weight)}
        others[f"static {weight}"] = {"penalty": PoolStatic(weight)}
        others[f"static weight, grouped {weight}"] = {"penalty": PoolStatic(weight, grouped=True)}
        for name in ("descent", "one_pass"):
            others[f"{name} {weight}"] = CHOOSERS[name] | {"penalty": PoolAdaptive(weight)}
    found = shadowed(bench, TUNING, 10, "weights", others)
    for name in sorted(others):
        print(f"{name}: {ratio(savings_of(found, name), savings_of(found, 'exact'))}")


if __name__ == "__main__":
    parts = gaps, large, large_release, threads, tiny, strongest, qubos, cuts, controls, chip, networks, noise, weights
    main(__doc__, *parts, out="benchmark_refolding")
