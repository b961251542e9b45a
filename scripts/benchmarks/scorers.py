"""The successor network beside savings: at 2N annealer calls, and with each part taken away.

Finished runs are kept in --out, so the same command resumes.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean

from suites import OURS, Bench, Runs, interval, main, ratio, test_suites

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorers import SavingsScorer
from routefold.learning.networks.scorer import load_scorer
from routefold.problem.instance import Instance
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import Outcome, Solver

SUCCESSOR = load_scorer("successor")
FEW_CALLS = partial(OURS, calls_per_customer=2)
GUIDED = partial(FEW_CALLS, scorer=SUCCESSOR)


@dataclass(frozen=True)
class FromSavings:
    solver: ExchangeSolver

    def solve(self, instance: Instance, seed: int) -> Outcome:
        return replace(self.solver, start=TO_THE_END.fold(instance, SavingsScorer()).members[1:]).solve(instance, seed)


def _from_savings(**keys: object) -> Solver:
    return FromSavings(GUIDED(**keys))


def _compare(bench: Bench, solvers: Mapping[str, Callable[..., Solver]]) -> None:
    """Each beside the first."""
    everywhere: dict[str, Runs] = {label: [] for label in solvers}
    for title, suite in list(test_suites().items())[:3]:
        runs = bench.runs(replace(suite, seconds=None, seeds=3), solvers)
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
    solvers = {
        "successor": GUIDED,
        "first plan by savings": _from_savings,
        "no guidance": partial(GUIDED, guidance={"offset": 0, "weight": 0}),
        "no tabu rule": partial(GUIDED, guidance={"policy": False}),
        "greedy descent": partial(GUIDED, sweeps=0),
        "savings with the tabu rule": partial(FEW_CALLS, guidance={"policy": True}),
    }
    _compare(bench, solvers)


if __name__ == "__main__":
    main(__doc__, calls, sweeps, controls)
