"""The exchange search's gap at 2N and 32N annealer calls. scorers.py has the network's controls.

No clock is involved.
"""

import argparse

import numpy as np
from scipy import stats
from sizes import sized

import routefold
from routefold.coarsening.scorers import SavingsScorer
from routefold.data.datasets import Solomon
from routefold.data.drafts.options import ReadOptions
from routefold.data.generator import FAMILIES
from routefold.learning.networks.scorer import load_scorer
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import run

SUITES = {
    "Solomon": [instance.name for instance in Solomon("test").instances(1, ReadOptions())],
    "Homberger 200": [f"{family}_2_{number}" for family in FAMILIES for number in (4, 8)],
    "Homberger 1,000": [f"{family}_10_4" for family in FAMILIES],
}


def gaps(names: list[str], scorer: str, calls_per_customer: int, seeds: int) -> np.ndarray:
    """In percent, for each instance."""
    guide = SavingsScorer() if scorer == "savings" else load_scorer(scorer)
    solver = ExchangeSolver(guide, routefold.LaneSampler(), calls_per_customer=calls_per_customer)
    found = []
    for instance in (routefold.read(name, rounding="dimacs") for name in names):
        results = [run(solver, instance, seed) for seed in range(seeds)]
        costs = [result.cost if result.feasible else np.inf for result in results]
        found.append(100 * (np.mean(costs) / instance.best_known - 1))
    return np.array(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=2, help="for each customer")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--scorers", nargs="+", default=["savings"])
    options = parser.parse_args()
    for title, names in SUITES.items():
        by_scorer = {
            scorer: gaps(sized(names, names[:2]), scorer, options.calls, options.seeds) for scorer in options.scorers
        }
        for scorer, own in by_scorer.items():
            low, high = stats.bootstrap([own], np.mean, rng=0).confidence_interval
            print(f"{title}, {options.calls}N calls, {scorer}: {own.mean():.2f}% [{low:.2f}, {high:.2f}]", flush=True)
        if len(by_scorer) == 2:
            first, second = by_scorer.values()
            print(f"ratio {second.mean() / first.mean():.2f}, p = {stats.wilcoxon(first, second).pvalue:.2g}")


if __name__ == "__main__":
    main()
