"""The successor network beside savings: at 2N annealer calls, with each part taken away, and at equal wall time.

Finished runs are kept in --out, so the same command resumes. Run `race` on an idle machine.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from statistics import fmean, median

import numpy as np
from suites import OURS, Bench, Runs, interval, main, mean_gap, ratio, test_suites

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer
from routefold.coarsening.scorers import SavingsScorer
from routefold.learning.networks.scorer import load_scorer
from routefold.problem.instance import Instance
from routefold.solvers.exchange.guidance.description import FAMILIARITY, RESTORES
from routefold.solvers.exchange.guidance.guide import POLICY_WIDTH, Policy
from routefold.solvers.exchange.params.defaults import Basis
from routefold.solvers.exchange.plan.state import EXCHANGE_FEATURES
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import Outcome, Solver

SUCCESSOR = load_scorer("successor")
FEW_CALLS = partial(OURS, calls_per_customer=2)
GUIDED = partial(FEW_CALLS, scorer=SUCCESSOR)


@dataclass(frozen=True)
class HandMadeFilter:
    """In the policy's place, and through the same code: an exchange pays for links that the run has had before."""

    network: Scorer | None
    gives_probabilities = True

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        return np.zeros(len(pairs)) if self.network is None else self.network.score(instance, pairs)

    @property
    def exchange_policy(self) -> Policy:
        weights = np.zeros((POLICY_WIDTH, EXCHANGE_FEATURES))
        weights[0, FAMILIARITY], weights[0, RESTORES] = 1, 8
        return Policy(weights, np.zeros(POLICY_WIDTH), -np.ones((1, POLICY_WIDTH)), np.zeros(1))


@dataclass(frozen=True)
class FromSavings:
    solver: ExchangeSolver

    def solve(self, instance: Instance, seed: int) -> Outcome:
        return replace(self.solver, start=TO_THE_END.fold(instance, SavingsScorer()).members[1:]).solve(instance, seed)


def _from_savings(**keys: object) -> Solver:
    return FromSavings(GUIDED(**keys))


def _compare(bench: Bench, solvers: Mapping[str, Callable[..., Solver]], seconds: float | None = None) -> None:
    """Each beside the first. X and the roads take part only under a time limit."""
    everywhere: dict[str, Runs] = {label: [] for label in solvers}
    for title, suite in list(test_suites().items())[: 5 if seconds else 3]:
        runs = bench.runs(replace(suite, seconds=seconds, seeds=3), solvers)
        _print(title, runs)
        everywhere = {label: everywhere[label] + own for label, own in runs.items()}
    _print("all", everywhere)


def _print(title: str, runs: dict[str, Runs]) -> None:
    first = next(iter(runs.values()))
    for label, own in runs.items():
        beside = "" if own is first else f"; ratio {ratio(own, first)}"
        print(
            f"{title}, {label}: {interval(own)} in {fmean(each['seconds'] for each in own):.2f} s{beside}", flush=True
        )


def calls(bench: Bench) -> None:
    _compare(bench, {"savings": FEW_CALLS, "successor": GUIDED})


def sweeps(bench: Bench) -> None:
    _compare(bench, {"savings": FEW_CALLS, "savings with 4 sweeps": partial(FEW_CALLS, sweeps=4)})


def controls(bench: Bench) -> None:
    blind = {"offset": 0, "weight": 0}
    solvers = {
        "successor": GUIDED,
        "first plan by savings": _from_savings,
        "no cut guidance": partial(GUIDED, guidance=blind),
        "no policy": partial(GUIDED, guidance={"policy": False}),
        "greedy descent": partial(GUIDED, sweeps=0),
        "hand-made filter": partial(GUIDED, scorer=HandMadeFilter(SUCCESSOR)),
        "hand-made filter and no network": partial(_from_savings, scorer=HandMadeFilter(None), guidance=blind),
    }
    _compare(bench, solvers)


def _wall_time(scorer: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        keys = ["instance=generated-R1-100-1", f"scorer={scorer}", "time_limit=0.2", f"out={folder}"]
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "routefold", "solve", *keys], check=True, capture_output=True)
        return time.perf_counter() - start


@cache
def _delay() -> float:
    later = max(0.0, median(_wall_time("successor") - _wall_time("savings") for _ in range(21)))
    print(f"the command takes {later:.2f} s longer with the network")
    return later


def _later_successor(time_limit: float) -> Solver:
    """What the whole command takes longer with the network comes off its time limit."""
    return OURS(scorer=SUCCESSOR, time_limit=time_limit - _delay())


def race(bench: Bench) -> None:
    solvers = {"savings": OURS, "successor": _later_successor}
    for seconds in (1, 10):
        print(f"{seconds} s")
        _compare(bench, solvers, seconds)


def early(bench: Bench) -> None:
    """The network's runs of `race` at a fifth of 10 s, beside runs that were given that fifth."""
    suite, solver = test_suites()["Homberger 1,000"], {"successor": _later_successor}
    stopped, given = (bench.runs(replace(suite, seconds=seconds, seeds=3), solver)["successor"] for seconds in (10, 2))
    print(f"stopped at a fifth: {mean_gap(stopped, 'gap_at_a_fifth'):.2%}; given the fifth: {mean_gap(given):.2%}")


def heat(bench: Bench) -> None:
    """The network's runs are hotter. Does savings gain as much from that heat? It shares the runs of `race`."""
    hotter = partial(OURS, acceptance={"start_temperature": Basis().start_temperature * Basis().paced_heat})
    suite = replace(test_suites()["Homberger 1,000"], seconds=10, seeds=3)
    runs = bench.runs(suite, {"successor": _later_successor, "savings": OURS, "savings as hot": hotter})
    _print("Homberger 1,000", runs)


if __name__ == "__main__":
    main(__doc__, calls, sweeps, controls, race, early, heat)
