"""The shipped generalist on the 24 variants of neural routing and on other benchmarks, and what its recipe earns."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

from refolding import HOMBERGER, LARGE, SAVINGS, SOLOMON, Traced, after, mean_of, runs
from sizes import sized
from suites import DEFAULT, Bench, Runs, Suite, by_name, interval, main, mean_gap, ratio, test_suites
from training import trained, validation_of

from routefold import LaneSampler
from routefold.data.generator.mtvrp import VARIANTS
from routefold.learning.networks.scorer import load_scorer
from routefold.learning.oracles.refolding import RefoldingOracle
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.solver import Solver

OURS = {"generalist": {"scorer": load_scorer("generalist")}}
REFOLDER = {"refolder": {"scorer": load_scorer("refolder")}}
SEEN = sized([variant for variant in VARIANTS if "mb" not in variant], ["cvrp", "vrptw"])
UNSEEN = sized([variant for variant in VARIANTS if "mb" in variant], ["vrpmb"])
PLAIN = [variant for variant in SEEN if not variant.endswith("tw")]
PEERS: dict[str, Callable[..., Solver]] = {
    "timed savings": partial(Traced, sampler=LaneSampler(), **SAVINGS),
    "exchange": DEFAULT,
    "PyVRP": PyVrpSolver,
}
SHORT = "experiment=generalist", "training.max_minutes=4", "training.instances=24", "validation.dataset.count=1"
ABLATIONS = {
    "whole": (),
    "no_cost": ("algorithm.shares.first=1000",),
    "no_qubo": ("solver.control=no_qubo",),
    "exchange_labels": ("oracle._target_=generalist.ExchangeLabels", "oracle.start=exchange"),
    "both_losses": ("algorithm.stages.second.imitate_windows=false", "algorithm.stages.second.imitation_weight=2"),
}


@dataclass(frozen=True)
class ExchangeLabels(RefoldingOracle):
    """Labels every new instance as round 0 does, with the exchange search, and keeps that plan."""

    def explore(self, instance: Any, scorer: Any, seed: int, reference: Any, history: Any = ()) -> Any:
        return history[-1] if history else super().explore(instance, None, seed, reference)


def _suite(variant: str, count: int, split: str = "test") -> Suite:
    return Suite([f"mtvrp-{variant}-{split}-100-{number}" for number in range(count)], None, rounding="exact")


def _on(bench: Bench, variant: str, count: int, calls: int, arm: dict, split: str = "test") -> Runs:
    return next(iter(runs(bench, _suite(variant, count, split), calls, arm).values()))


def _at(found: Runs, calls: int) -> Runs:
    """The runs as they stood after so many calls. A plan that breaks a rule has no gap and no cost."""
    earlier = []
    for each in found:
        gap, reference = each["gaps_by_calls"].get(str(calls)), each["cost"] / (1 + each["gap"])
        cost = None if gap is None else reference * (1 + gap)
        earlier.append(each | {"gap": gap, "cost": cost, "seconds": each["seconds_by_calls"][str(calls)]})
    return earlier


def _cells(found: Runs) -> str:
    """The mean cost and gap of the feasible plans, and the mean seconds of all runs."""
    feasible = [each for each in found if each["gap"] is not None]
    broken = f" ({len(found) - len(feasible)} not feasible)" * (len(feasible) < len(found))
    figures = f"{mean_of(feasible, 'cost'):.3f} | {mean_gap(feasible):.2%}" if feasible else " | "
    return f"{figures}{broken} | {mean_of(found, 'seconds'):.3f}"


def _table(rows: dict[str, list[Runs]]) -> None:
    """Prints Markdown, with a cost, a gap and a time for each of a row's lists of runs."""
    pooled = [[*chain(*column)] for column in zip(*rows.values())]
    for name, row in (rows | {"mean": pooled}).items():
        print(f"| {name} | {' | '.join(map(_cells, row))} |")
    print(f"means with intervals: {'; '.join(map(interval, pooled))}", flush=True)


def seen(bench: Bench) -> None:
    """The first folding and 1 and 2 calls on 100 instances, and 10 calls on 40."""
    rows = {}
    for variant in SEEN:
        short = _on(bench, variant, 100, 2, OURS)
        rows[variant] = [_at(short, 0), _at(short, 1), _at(short, 2), _on(bench, variant, 40, 10, OURS)]
    _table(rows)


def unseen(bench: Bench) -> None:
    found = {variant: _on(bench, variant, 100, 1, OURS) for variant in UNSEEN}
    _table({variant: [_at(own, 0), own] for variant, own in found.items()})


def savings(bench: Bench) -> None:
    """On the eight variants without windows, at one call."""
    theirs = [each for variant in PLAIN for each in _on(bench, variant, 100, 1, {"savings": SAVINGS})]
    ours = [each for variant in PLAIN for each in after(_on(bench, variant, 100, 2, OURS), 1)]
    print(f"savings {mean_gap(theirs):.2%}, ours {mean_gap(ours):.2%}; to savings {ratio(ours, theirs)}")


def peers(bench: Bench) -> None:
    """Beside `savings` at equal calls, and beside `PEERS` in the mean time that ours took on the variant."""
    for calls, count in ((1, 30), (sized(10, 2), 8)):
        rows = {}
        for variant in SEEN:
            ours = _at(_on(bench, variant, count, max(calls, 2), OURS), calls)
            timed = bench.runs(replace(_suite(variant, count), seconds=round(mean_of(ours, "seconds"), 3)), PEERS)
            rows[variant] = [ours, _on(bench, variant, count, calls, {"savings": SAVINGS}), *timed.values()]
        print(f"{calls} calls on {count} instances: generalist, savings, {', '.join(PEERS)}")
        _table(rows)


def others(bench: Bench) -> None:
    x = replace(test_suites()["X"], seconds=None)
    for title, suite, calls in (("Solomon", SOLOMON, 10), ("Homberger 200", HOMBERGER, 20), ("X", x, 10)):
        arms = runs(bench, suite, calls, OURS | REFOLDER | ({"savings": SAVINGS} if suite is x else {}))
        for name, found in arms.items():
            seconds, against = mean_of(found, "cpu_seconds"), ratio(arms["generalist"], found)
            print(f"{title}, {name}: {interval(found)} in {seconds:.2f} CPU s; ours to it {against}", flush=True)


def large(bench: Bench) -> None:
    found = runs(bench, LARGE, 100, OURS)["generalist"]
    print(f"Homberger 1,000, 100 calls: {interval(found)}; {by_name(found)}")


def ablations(bench: Bench) -> None:
    """Four minutes of training for each arm. Its last weights then solve validation instances, all with the QUBO."""
    found: dict[str, list[Runs]] = {}
    for name, keys in [*ABLATIONS.items()][:: sized(1, 3)]:
        found[name] = [[], []]
        for folder in trained(bench, name, *SHORT, "validation.baselines=null", *keys):
            last = validation_of(folder)["rounds"][-1]["round"]
            arm = {folder.name: {"scorer": load_scorer(weights=folder / f"checkpoints/round-{last}.safetensors")}}
            for variant in SEEN:
                found[name][variant not in PLAIN] += _on(bench, variant, 16, 1, arm, "val")
        (plain, windows), whole = found[name], [*chain(*found["whole"])]
        print(f"{name}: without windows {interval(plain)}, with {interval(windows)}, all {interval(plain + windows)}")
        print(f"  to the whole recipe {ratio(plain + windows, whole)}; {last + 1} rounds", flush=True)


if __name__ == "__main__":
    main(__doc__, seen, unseen, savings, peers, others, large, ablations, out="benchmark_generalist")
