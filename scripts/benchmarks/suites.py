"""What the solvers' benchmarks share: the suites, and runs that are kept so that a command resumes."""

import argparse
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from sizes import IS_TINY, sized

import routefold
from routefold.coarsening.scorers import SavingsScorer
from routefold.data.benchmarks import find_benchmark, local_extras
from routefold.data.datasets import Qoblib, Solomon, X
from routefold.data.drafts.options import ReadOptions
from routefold.data.generator import FAMILIES
from routefold.learning.networks.scorer import load_scorer
from routefold.runs.journal import Journal
from routefold.runs.runner import Runner, raise_failures
from routefold.runs.workers import LocalWorkers
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import Result, Solver, run
from routefold.studies.statistics import wilcoxon

OURS = partial(ExchangeSolver, scorer=SavingsScorer(), sampler=routefold.LaneSampler(), max_variables=None)
DEFAULT = partial(OURS, scorer=load_scorer("successor"), guidance={"fall_back": True})  # as in `routefold solve`

_MOST_CHECKED = 5000  # customers for a second checker, which may hold a full matrix

Runs = list[dict[str, Any]]


@dataclass(frozen=True)
class Suite:
    names: Sequence[str]
    seconds: float | None
    seeds: int = 1
    rounding: str = "dimacs"
    confirm: Callable[[str, Result, Path], None] | None = None  # a second judge, given the name and the saved plan
    any_fleet: bool = False  # lifts the limit on the number of vehicles


def names_of(dataset: Any) -> list[str]:
    return [instance.name for instance in dataset.instances(None, ReadOptions())]


def homberger(hundreds: int, numbers: Sequence[int]) -> list[str]:
    return [f"{family}_{hundreds}_{number}" for family in FAMILIES for number in numbers]


def test_suites() -> dict[str, Suite]:
    roads = sorted(path.stem for path in local_extras().values() if path.parent.name == "roads")
    return {
        "Solomon": Suite(names_of(Solomon("test")), 5, 3),
        "Homberger 200": Suite(homberger(2, (4, 8)), 10, 3),
        "Homberger 1,000": Suite(homberger(10, (4, 8)), 30, 3),
        "X": Suite(names_of(X("test")), 10, 3, "round"),
        "roads": Suite(roads, 10, 3),
        "QOBLIB": Suite(names_of(Qoblib("all", last=25)), 2, 3, "round"),
    }


def _solve(name: str, suite: Suite, solver: Solver, seed: int, saved: Path, checker: str | None) -> dict[str, Any]:
    instance = routefold.read(name, rounding=suite.rounding)
    instance = replace(instance, vehicles=None) if suite.any_fleet else instance
    result = run(solver, instance, seed)
    result.save(saved)
    if suite.confirm is not None and result.feasible:
        suite.confirm(name, result, saved)
    elif checker is not None and result.feasible and instance.customers <= _MOST_CHECKED:
        command = [sys.executable, checker, str(find_benchmark(name)), str(saved), suite.rounding]
        said = subprocess.run(command, capture_output=True, text=True)
        if said.returncode or abs(float(said.stdout.split()[-1]) - result.cost) > 1e-3:
            raise RuntimeError(f"{checker} disagrees about {saved}: {said.stdout}{said.stderr}")
    known, fifth = instance.best_known or instance.reference, (getattr(solver, "time_limit", None) or 0) / 5
    early = [each.cost for each in result.outcome.trace if each.seconds <= fifth and each.cost is not None]
    return {
        "name": name,
        "gap": result.cost / known - 1 if known and result.feasible else None,
        "gap_at_a_fifth": min(early) / known - 1 if known and early else None,
        "gaps_by_calls": {str(at.calls): at.cost / known - 1 for at in result.outcome.trace if known and at.cost},
        "cost": result.cost,
        "feasible": result.feasible,
        "vehicles": result.vehicles,
        "best_known_vehicles": instance.best_known_vehicles,
        "seconds": result.seconds,
        **result.measures,
    }


@dataclass(frozen=True)
class Bench:
    out: Path
    workers: int
    checker: str | None
    most_seeds: int = 3

    def runs(
        self, suite: Suite, solvers: Mapping[str, Callable[..., Solver]], alone: bool = False, once: Sequence[str] = ()
    ) -> dict[str, Runs]:
        """The solvers take turns, so that all meet the same load on the machine. Those in `once` have one seed."""
        if IS_TINY:
            suite = replace(suite, names=suite.names[:1], seconds=suite.seconds and 0.05, seeds=1)
        tasks, keys = {}, {label: list[str]() for label in solvers}
        for name in suite.names:
            for seed in range(min(suite.seeds, self.most_seeds)):
                for label, make in solvers.items():
                    if seed == 0 or label not in once:
                        key = f"{name}/{label}-{suite.rounding}-{suite.seconds}-{seed}".replace(" ", "_")
                        solver, saved = make(time_limit=suite.seconds), self.out / f"{key}.sol"
                        tasks[key] = partial(_solve, name, suite, solver, seed, saved, self.checker)
                        keys[label].append(key)
        values = Runner(LocalWorkers(1 if alone else self.workers), Journal(self.out)).run("runs", tasks)
        raise_failures(values)
        return {label: [values[key] for key in own] for label, own in keys.items()}


def mean_gap(runs: Runs, field: str = "gap") -> float:
    """Infinite if any plan is not feasible."""
    return fmean(float("inf") if each[field] is None else each[field] for each in runs)


def _by_instance(runs: Runs) -> np.ndarray:
    names = dict.fromkeys(each["name"] for each in runs)
    return np.array([mean_gap([each for each in runs if each["name"] == name]) for name in names])


def by_name(runs: Runs) -> str:
    names = dict.fromkeys(each["name"] for each in runs)
    return ", ".join(f"{name} {gap:.2%}" for name, gap in zip(names, _by_instance(runs)))


def _resampled(gaps: np.ndarray) -> np.ndarray:
    """10,000 means. Any two lists of one length get the same draws, so that pairs stay together."""
    return gaps[np.random.default_rng(0).integers(len(gaps), size=(10_000, len(gaps)))].mean(axis=1)


def interval(runs: Runs) -> str:
    if (mean := mean_gap(runs)) == np.inf:
        return f"{sum(not each['feasible'] for each in runs)} not feasible"
    low, high = 100 * np.quantile(_resampled(_by_instance(runs)), [0.025, 0.975])
    return f"{mean:.2%} [{low:.2f}, {high:.2f}]"


def ratio(ours: Runs, peer: Runs) -> str:
    """Of the mean gaps, with a bootstrap interval and Wilcoxon's test over instances."""
    own, other = _by_instance(ours), _by_instance(peer)
    if not (0 < other.mean() < np.inf and own.mean() < np.inf):
        return "none"
    low, high = np.quantile(_resampled(own) / np.maximum(_resampled(other), 1e-9), [0.025, 0.975])
    p, lower = wilcoxon(own - other).p or 1.0, (own < other - 1e-9).sum()
    return f"{own.mean() / other.mean():.2f} [{low:.2f}, {high:.2f}], p = {p:.2g}, lower on {lower} of {len(own)}"


def main(description: str | None, *parts: Callable[[Bench], None], out: str = "benchmark_peers") -> None:
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(named)}; by default all")
    parser.add_argument("--out", type=Path, default=Path("outputs", out))
    parser.add_argument("--workers", type=int, default=1, help="runs side by side")
    parser.add_argument("--checker", help="a second checker, run as CHECKER INSTANCE SOLUTION ROUNDING")
    parser.add_argument("--seeds", type=int, default=sized(3, 1), help="of a run, at most")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(named):
        parser.error(f"unknown: {', '.join(unknown)}")
    for name in options.parts or named:
        named[name](Bench(options.out, options.workers, options.checker, options.seeds))
