"""The exchange search beside PyVRP and OR-Tools: one thread each, equal time, gaps to the best known.

Ours has default keys, and each peer its best setting and one seed.

Finished runs are kept in --out, so the same command resumes. Run it on an idle machine.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np
from matplotlib.figure import Figure
from suites import DEFAULT, Bench, Runs, Suite, homberger, main, mean_gap, names_of, ratio, test_suites

from routefold.data.datasets import Qoblib, Solomon, X
from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.solver import Solver
from routefold.studies.drawing import save, styled

Peers = dict[str, Callable[..., Solver]]

PYVRP: Peers = {"PyVRP": PyVrpSolver} | {f"PyVRP {most}": partial(PyVrpSolver, max_penalty=most) for most in (100, 10)}
ORTOOLS: Peers = {"OR-Tools": OrToolsSolver, "OR-Tools savings": partial(OrToolsSolver, first_solution="savings")}
COLOURS = {"exchange": "tab:blue", "PyVRP": "tab:orange", "OR-Tools": "0.55"}
BEST_SETTINGS = {  # as the part `tuning` finds them
    "Solomon": ("PyVRP 10", "OR-Tools"),
    "Homberger 200": ("PyVRP", "OR-Tools savings"),
    "Homberger 1,000": ("PyVRP", "OR-Tools savings"),
    "X": ("PyVRP", "OR-Tools"),
    "roads": ("PyVRP 10", "OR-Tools"),
    "QOBLIB": ("PyVRP",),
}


def tuning(bench: Bench) -> None:
    """Each peer's settings on instances that are free for tuning. The roads have none, and serve themselves."""
    suites = {
        "Solomon": Suite(["R103", "R107", "R111", "R203", "R207", "RC103", "RC107", "RC203"], 2),
        "Homberger 200": Suite(homberger(2, (3,)), 4),
        "Homberger 1,000": Suite(["C1_10_3", "R1_10_3", "RC2_10_3"], 12),
        "X": Suite(names_of(X("tune"))[1::2], 4, rounding="round"),
        "roads": replace(test_suites()["roads"], seeds=1),
        "QOBLIB": Suite(names_of(Qoblib("tune")), 0.3, rounding="round"),
    }
    for title, suite in suites.items():
        gaps = {label: mean_gap(runs) for label, runs in bench.runs(suite, PYVRP | ORTOOLS).items()}
        print(f"{title}: " + ", ".join(f"{label} {gap:.2%}" for label, gap in gaps.items()), flush=True)


def _summary(runs: Runs) -> str:
    gaps = [each["gap"] for each in runs if each["feasible"]]
    text = f"gap {fmean(gaps):.3%}, {sum(gap < 1e-9 for gap in gaps)} at the best known, " if gaps else ""
    text += f"{len(gaps)} of {len(runs)} feasible, at most {max(each['seconds'] for each in runs):.2f} s"
    if runs[0].get("qubo_calls"):
        calls, size = (fmean(each[key] for each in runs) for key in ("qubo_calls", "qubo_mean_variables"))
        text += f", {calls:,.0f} calls of {size:.0f} variables"
    return text


def _best_of(runs: dict[str, Runs], peer: str) -> Runs:
    return min((own for label, own in runs.items() if label.startswith(peer)), key=mean_gap)


def distance(bench: Bench) -> None:
    gaps = {}
    for title, suite in test_suites().items():
        peers = {label: (PYVRP | ORTOOLS)[label] for label in BEST_SETTINGS[title]}
        runs = bench.runs(suite, {"exchange": DEFAULT, **peers}, once=list(peers))
        for label, own in runs.items():
            print(f"{title}, {label}: {_summary(own)}")
        print(f"{title}: ratio to PyVRP {ratio(runs['exchange'], _best_of(runs, 'PyVRP'))}", flush=True)
        if title != "QOBLIB":
            gaps[f"{title}\n{suite.seconds} s"] = {solver: mean_gap(_best_of(runs, solver)) for solver in COLOURS}
    print(f"saved {_bars(gaps, bench)}")


@styled
def _bars(gaps: dict[str, dict[str, float]], bench: Bench) -> object:
    """A solver has no bar for a suite in which one of its plans is infeasible."""
    figure = Figure((7.5, 2.9), layout="constrained")
    axes = figure.subplots()
    for number, (solver, colour) in enumerate(COLOURS.items()):
        heights = np.array([100 * bars[solver] for bars in gaps.values()])
        places = np.flatnonzero(np.isfinite(heights))
        drawn = axes.bar(places + 0.28 * (number - 1), heights[places], 0.26, label=solver, color=colour)
        axes.bar_label(drawn, fmt="%.2f", fontsize=8)
    axes.set_xticks(range(len(gaps)), list(gaps))
    axes.set(ylabel="% above best known (log scale)", yscale="log", ylim=(0.03, 100))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend(ncols=3, loc="upper left")
    return save(figure, bench.out / "gaps.png")


def vehicles(bench: Bench) -> None:
    """Only an instance that misses its best-known fleet in 2 s gets 30 s."""
    solver = {"fewest": partial(DEFAULT, objective="vehicles")}
    for title, names in (("Solomon", names_of(Solomon("all"))), ("Homberger 200", homberger(2, range(1, 11)))):
        runs = {}
        for seconds in (2, 30):
            runs |= {each["name"]: each for each in bench.runs(Suite(names, seconds, 1, "exact"), solver)["fewest"]}
            names = [name for name, each in runs.items() if each["vehicles"] > each["best_known_vehicles"]]
            used, known, feasible = (
                sum(e[k] for e in runs.values()) for k in ("vehicles", "best_known_vehicles", "feasible")
            )
            print(f"{title}, {seconds} s: {used} vehicles for {known}, {feasible} feasible; above: {names}", flush=True)


if __name__ == "__main__":
    main(__doc__, distance, vehicles, tuning)
