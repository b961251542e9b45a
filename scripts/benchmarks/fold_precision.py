"""Folding to half: the share of folds that are links of the best-known solution, for each scorer."""

import argparse
from itertools import pairwise

import pandas as pd
from sizes import sized

from routefold.coarsening.exact import ExactCoarsening
from routefold.coarsening.scorer import Scorer
from routefold.coarsening.scorers import HeuristicScorer, SavingsScorer
from routefold.data.benchmarks import find_benchmark
from routefold.data.datasets import Homberger, Solomon
from routefold.data.drafts.options import ReadOptions
from routefold.data.plans.solutions import read_solution
from routefold.learning.networks.scorer import load_scorer
from routefold.problem.instance import Instance
from routefold.studies.statistics import compare, estimate


def precision(instance: Instance, scorer: Scorer) -> float:
    best = read_solution(find_benchmark(instance.name).with_suffix(".sol")).routes
    links = {link for route in best for link in pairwise(route)}
    folds = [fold for run in ExactCoarsening(depth=0.5).fold(instance, scorer).members for fold in pairwise(run)]
    return sum(fold in links for fold in folds) / len(folds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("others", nargs="*", metavar="NETWORK=WEIGHTS", help="further learned scorers")
    scorers = {"successor": load_scorer("successor"), "savings": SavingsScorer(), "heuristic": HeuristicScorer()}
    scorers |= {given: load_scorer(*given.split("=", 1)) for given in parser.parse_args().others}
    for title, dataset in (("Solomon test", Solomon("test")), ("Homberger 200", Homberger())):
        instances = dataset.instances(None, ReadOptions(rounding="dimacs"))[: sized(None, 2)]
        tables = {
            name: pd.DataFrame({"instance": each.name, "share": precision(each, scorer)} for each in instances)
            for name, scorer in scorers.items()
        }
        for name, table in tables.items():
            mean, low, high = estimate(table, "share")
            test = compare(table, tables["successor"], "share", ["instance"]).by_instance
            against = "" if test.p is None else f", p={test.p:.1g} against successor (n={test.pairs})"
            print(f"{title}, {name}: {mean:.1%} [{low:.1%}, {high:.1%}]{against}", flush=True)


if __name__ == "__main__":
    main()
