"""The multilevel solver beside PyVRP and OR-Tools: one thread each, equal time, gaps to the best known.

Finished runs are kept in --out, so the same command resumes. Run it on an idle machine.
"""

import argparse
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from matplotlib.figure import Figure

import routefold
from routefold.coarsening.scorers import SavingsScorer
from routefold.data.benchmarks import find_benchmark, local_extras
from routefold.data.datasets import Solomon
from routefold.data.generator import FAMILIES
from routefold.data.options import ReadOptions
from routefold.data.solutions import read_solution, write_solution
from routefold.runs.journal import Journal
from routefold.runs.runner import Runner, raise_failures
from routefold.runs.workers import LocalWorkers
from routefold.solvers.multilevel.solver import MultilevelSolver
from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.solver import Solver, run
from routefold.studies.drawing import save, styled

OURS = partial(MultilevelSolver, scorer=SavingsScorer(), sampler=routefold.LaneSampler())


@dataclass(frozen=True)
class Suite:
    names: list[str]
    solvers: dict[str, Solver]
    seeds: int = 1
    tight_fleet: bool = False


def at_equal_time(seconds: float) -> dict[str, Solver]:
    return {
        "multilevel": OURS(time_limit=seconds),
        "PyVRP": PyVrpSolver(seconds),
        "OR-Tools": OrToolsSolver(seconds),
    }


def suites() -> dict[str, Suite]:
    test, every = ([each.name for each in Solomon(split).instances(1, ReadOptions())] for split in ("test", "all"))
    roads = sorted(path.stem for path in local_extras().values() if path.parent.name == "roads")
    return {
        "solomon-test": Suite(test, at_equal_time(5), seeds=3),
        "homberger-200": Suite([f"{family}_2_{k}" for family in FAMILIES for k in (4, 8)], at_equal_time(10)),
        "homberger-1000": Suite([f"{family}_10_4" for family in FAMILIES], at_equal_time(60)),
        "roads": Suite(roads, at_equal_time(10)),
        "solomon-all": Suite(every, at_equal_time(5), seeds=3),
        "solomon-tight-fleet": Suite(test, {"multilevel": OURS(time_limit=5)}, tight_fleet=True),
        "roads-tight-fleet": Suite(roads, {"multilevel": OURS(time_limit=10)}, tight_fleet=True),
        "homberger-400": Suite([f"{family}_4_{k}" for family in FAMILIES for k in (4, 8)], at_equal_time(15)),
    }


def solve(name: str, solver: Solver, seed: int, tight_fleet: bool, saved: Path, checker: str | None) -> dict[str, Any]:
    path, instance = find_benchmark(name), routefold.read(name, rounding="dimacs")
    assert path is not None and instance.best_known is not None
    if tight_fleet:
        instance = replace(instance, vehicles=len(read_solution(path.with_suffix(".sol")).routes))
    result = run(solver, instance, seed)
    write_solution(saved, result.routes, result.cost, result.feasible)
    if checker is not None and result.feasible:
        said = subprocess.run([sys.executable, checker, path, saved, "dimacs"], capture_output=True, text=True)
        if said.returncode or abs(float(said.stdout.split()[-1]) - result.cost) > 1e-3:
            raise RuntimeError(f"{checker} disagrees about {saved}: {said.stdout}{said.stderr}")
    gap = result.cost / instance.best_known - 1
    return {"gap": gap, "feasible": result.feasible, "seconds": result.seconds, **result.measures}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help="by default all but homberger-400")
    parser.add_argument("--out", type=Path, default=Path("outputs/benchmark_multilevel"))
    parser.add_argument("--workers", type=int, default=1, help="runs side by side; solvers take turns on them")
    parser.add_argument("--checker", help="a second checker, run as CHECKER INSTANCE SOLUTION dimacs")
    options, known = parser.parse_args(), suites()
    runner = Runner(LocalWorkers(options.workers), Journal(options.out))
    gaps: dict[str, dict[str, float]] = defaultdict(dict)
    for title in options.suites or list(known)[:-1]:
        suite, tasks, by_solver = known[title], {}, defaultdict(list)
        for name in suite.names:
            for label, solver in suite.solvers.items():
                # OR-Tools takes no seed.
                for seed in range(1 if isinstance(solver, OrToolsSolver) else suite.seeds):
                    key = f"{name}/{label}-{seed}{'-tight' * suite.tight_fleet}"
                    by_solver[label].append(key)
                    saved = options.out / f"{key}.sol"
                    tasks[key] = partial(solve, name, solver, seed, suite.tight_fleet, saved, options.checker)
        raise_failures(values := runner.run(title, tasks))
        for label, keys in by_solver.items():
            print(f"{title}, {label}: {summary([values[key] for key in keys])}", flush=True)
            if len(suite.solvers) > 1 and all(values[key]["feasible"] for key in keys):
                gaps[label][title] = fmean(values[key]["gap"] for key in keys)
    if gaps:
        print(f"saved {plot(gaps, options.out / 'gaps.png')}")


@styled
def plot(gaps: dict[str, dict[str, float]], path: Path) -> Path:
    """A solver has no bar for a suite in which one of its plans is infeasible."""
    titles = list(dict.fromkeys(title for bars in gaps.values() for title in bars))
    figure = Figure((7.5, 2.9), layout="constrained")
    axes = figure.subplots()
    for number, (label, bars) in enumerate(gaps.items()):
        places = [titles.index(title) + 0.28 * (number - 1) for title in bars]
        colour = ("tab:blue", "0.45", "0.75")[number]
        drawn = axes.bar(places, [100 * gap for gap in bars.values()], 0.26, label=label, color=colour)
        axes.bar_label(drawn, fmt="%.2f", fontsize=8)
    axes.set_xticks(range(len(titles)), titles)
    axes.set(ylabel="% above best known (log scale)", yscale="log", ylim=(0.1, 100))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend(ncols=3, loc="upper left")
    return save(figure, path)


def summary(runs: list[dict[str, Any]]) -> str:
    gaps = [each["gap"] for each in runs if each["feasible"]]
    text = f"gap {fmean(gaps):.2%}, " if gaps else ""
    text += f"{len(gaps)} of {len(runs)} feasible, at most {max(each['seconds'] for each in runs):.2f} s"
    if runs[0].get("qubo_calls"):
        calls, size, rate = (
            fmean(each[key] for each in runs) for key in ("qubo_calls", "qubo_mean_variables", "one_hot_rate")
        )
        text += f", {calls:,.0f} calls of {size:.0f} variables, {rate:.0%} of reads one-hot"
    return text


if __name__ == "__main__":
    main()
