"""The refolding solver beside its controls, at equal calls. No clock limits a run, and the same command resumes."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
from dwave.samplers import SteepestDescentSolver
from suites import Bench, Runs, Suite, homberger, interval, main, ratio, test_suites

import routefold
from routefold.coarsening.scorers import HeuristicScorer, SavingsScorer
from routefold.learning.networks.scorer import load_scorer
from routefold.problem.instance import Instance
from routefold.qubo.pool_penalties import PoolAdaptive, PoolStatic
from routefold.sampling.controls import OnePassSampler
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from routefold.solvers.refolding.choice import Choice
from routefold.solvers.refolding.plan import Move
from routefold.solvers.refolding.solver import RefoldingSolver, Tally
from routefold.solvers.solver import Outcome

OURS = RefoldingSolver(load_scorer("refolder"), routefold.LaneSampler())
SOLOMON, HOMBERGER = (replace(test_suites()[name], seconds=None) for name in ("Solomon", "Homberger 200"))
_FREE = "C103 R103 R107 R110 RC103 RC107 R203 R207 R211 RC203 RC207 C1_2_3 R1_2_3 R2_2_3 RC1_2_3 RC2_2_7"
TUNING = Suite(_FREE.split(), None)
SAVINGS, SUCCESSOR = {"scorer": SavingsScorer()}, {"scorer": load_scorer("successor")}
CHOOSERS: dict[str, dict[str, Any]] = {
    "exact": {"control": "exact"},
    "static": {"penalty": PoolStatic()},
    "static weight, grouped": {"penalty": PoolStatic(1.0, grouped=True)},
    "descent": {"sampler": SteepestDescentSolver()},
    "one_pass": {"sampler": OnePassSampler()},
}
COMPARED = {"Solomon": (SOLOMON, 10), "Homberger 200": (HOMBERGER, 20)}


@dataclass(frozen=True)
class Shadowed(RefoldingSolver):
    """Runs as its parent does, and records what other keys would have saved on the same choices of routes."""

    others: dict[str, dict[str, Any]] = field(default_factory=dict)
    saved: Counter = field(default_factory=Counter)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        self.saved.clear()
        outcome = super().solve(instance, seed)
        saved = {name: self.saved[name] / instance.best_known for name in ("ours", *self.others)}
        return replace(outcome, measure=lambda: outcome.measure() | {"saved": saved})

    def _moves(self, choices: list[Choice], unit: float, tally: Tally, rng: np.random.Generator) -> list[Move]:
        moves = {"ours": super()._moves(choices, unit, tally, rng)}
        for name, keys in self.others.items():
            moves[name] = replace(OURS, **keys)._moves(choices, unit, Tally(tally.wait), np.random.default_rng(0))
        for name, own in moves.items():
            for choice, move in zip(choices, own):
                costs = dict(zip(choice.served, choice.costs.tolist()))
                self.saved[name] += sum(map(costs.get, move.old)) - sum(map(costs.get, move.new))
        return moves["ours"]


def runs(bench: Bench, suite: Suite, calls: int, arms: dict[str, dict[str, Any]]) -> dict[str, Runs]:
    """An arm is the keys in which it differs from the default."""
    makers = {f"{name} {calls}": partial(replace, OURS, max_calls=calls, **keys) for name, keys in arms.items()}
    return dict(zip(arms, bench.runs(suite, makers).values()))


def shadowed(bench: Bench, suite: Suite, calls: int, name: str, others: dict[str, dict[str, Any]]) -> Runs:
    maker = partial(Shadowed, OURS.scorer, OURS.sampler, max_calls=calls, others=others)
    return bench.runs(suite, {f"{name} {calls}": maker})[f"{name} {calls}"]


def after(found: Runs, calls: int) -> Runs:
    """A run does not depend on its limit, so its trace holds the shorter runs."""
    return [each | {"gap": each["gaps_by_calls"].get(str(calls))} for each in found]


def savings_of(found: Runs, name: str) -> Runs:
    return [each | {"gap": each["saved"][name]} for each in found]


def _progress(bench: Bench, title: str, suite: Suite, *steps: int) -> None:
    found = runs(bench, suite, steps[-1], {"ours": {}})["ours"]
    for calls in (0, *steps):
        print(f"{title}, {calls} calls: {interval(after(found, calls))}")
    seconds, share = (fmean(each[key] or 0.0 for each in found) for key in ("seconds", "sampler_share"))
    print(f"{title}: {seconds / steps[-1]:.2f} s a call; the sampler's share is {share:.2f}", flush=True)


def gaps(bench: Bench) -> None:
    _progress(bench, "Solomon", SOLOMON, 1, 10, 50)


def large(bench: Bench) -> None:
    _progress(bench, "Homberger 1,000", Suite(homberger(10, (4,)), None, 3), 100)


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
        print(f"{title}, {sum(each['qubos_sampled'] for each in found)} QUBOs: exact {interval(exact)}")
        for name in ("ours", *list(CHOOSERS)[1:]):
            print(f"  {name} to exact: {ratio(savings_of(found, name), exact)}")
        for name in ("static", "static weight, grouped"):
            print(f"  ours to {name}: {ratio(ours, savings_of(found, name))}", flush=True)


def chip(bench: Bench) -> None:
    keys = {"sampler": SimulatedQpuSampler(), "max_submissions": 20}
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
    ours = after(runs(bench, SOLOMON, 50, {"ours": {}})["ours"], 10)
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
    main(__doc__, gaps, large, controls, qubos, chip, networks, noise, weights, out="benchmark_refolding")
