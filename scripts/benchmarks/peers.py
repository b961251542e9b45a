"""The exchange search beside PyVRP and OR-Tools: one thread each, equal time, gaps to the best known.

Finished runs are kept in --out, so the same command resumes. Run it on an idle machine.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np
from matplotlib.figure import Figure
from suites import OURS, Bench, Runs, Suite, homberger, main, mean_gap, names_of, ratio, test_suites

from routefold.data.datasets import Qoblib, Solomon, X
from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.solver import Solver
from routefold.studies.drawing import save, styled

Peers = dict[str, Callable[..., Solver]]

PYVRP: Peers = {"PyVRP": PyVrpSolver} | {f"PyVRP {most}": partial(PyVrpSolver, max_penalty=most) for most in (100, 10)}
ORTOOLS: Peers = {"OR-Tools": OrToolsSolver, "OR-Tools savings": partial(OrToolsSolver, first_solution="savings")}
COLOURS = {"exchange": "tab:blue", "PyVRP": "tab:orange", "OR-Tools": "0.55"}
LIMITS = (1, 3, 10, 30, 60)


def chosen_peers(bench: Bench, title: str) -> Peers:
    """PyVRP's default, and each peer's best setting on instances that are free for tuning."""
    if title == "roads":  # they have no such instances, so a second setting is tried on the roads themselves
        return {"PyVRP": PyVrpSolver, "PyVRP 10": PYVRP["PyVRP 10"], "OR-Tools": OrToolsSolver}
    suite = {
        "Solomon": Suite(["R103", "R107", "R111", "R203", "R207", "RC103", "RC107", "RC203"], 2),
        "Homberger 200": Suite(homberger(2, (3,)), 4),
        "Homberger 1,000": Suite(["C1_10_3", "R1_10_3", "RC2_10_3"], 12),
        "X": Suite(names_of(X("tune"))[1::2], 4, rounding="round"),
        "QOBLIB": Suite(names_of(Qoblib("tune")), 0.3, rounding="round"),
    }[title]
    gaps = {label: mean_gap(runs) for label, runs in bench.runs(suite, PYVRP | ORTOOLS).items()}
    print(f"{title}, tuning: " + ", ".join(f"{label} {gap:.2%}" for label, gap in gaps.items()), flush=True)
    labels = ["PyVRP", min(PYVRP, key=gaps.__getitem__), min(ORTOOLS, key=gaps.__getitem__)]
    return {label: (PYVRP | ORTOOLS)[label] for label in labels}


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
        peers = {
            label: peer for label, peer in chosen_peers(bench, title).items() if title != "QOBLIB" or label in PYVRP
        }
        runs = bench.runs(suite, {"exchange": OURS, **peers})
        for label, own in runs.items():
            print(f"{title}, {label}: {_summary(own)}")
        print(f"{title}: ratio to the better PyVRP {ratio(runs['exchange'], _best_of(runs, 'PyVRP'))}", flush=True)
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
    axes.set(ylabel="% above best known (log scale)", yscale="log", ylim=(0.1, 100))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend(ncols=3, loc="upper left")
    return save(figure, bench.out / "gaps.png")


def qoblib(bench: Bench) -> None:
    """That row of `distance` alone, beside PyVRP's default."""
    for label, runs in bench.runs(test_suites()["QOBLIB"], {"exchange": OURS, "PyVRP": PyVrpSolver}).items():
        missed = [f"{each['name']} {each['gap']}" for each in runs if not each["feasible"] or each["gap"] > 1e-9]
        print(f"{label}: {_summary(runs)}; missed: {missed}", flush=True)


def vehicles(bench: Bench) -> None:
    """Only an instance that misses its best-known fleet in 2 s gets 30 s."""
    solver = {"fewest": partial(OURS, objective="vehicles")}
    for title, names in (("Solomon", names_of(Solomon("all"))), ("Homberger 200", homberger(2, range(1, 11)))):
        runs = {}
        for seconds in (2, 30):
            runs |= {each["name"]: each for each in bench.runs(Suite(names, seconds, 1, "exact"), solver)["fewest"]}
            names = [name for name, each in runs.items() if each["vehicles"] > each["best_known_vehicles"]]
            used, known, feasible = (
                sum(e[k] for e in runs.values()) for k in ("vehicles", "best_known_vehicles", "feasible")
            )
            print(f"{title}, {seconds} s: {used} vehicles for {known}, {feasible} feasible; above: {names}", flush=True)


def time(bench: Bench) -> None:
    """Each peer has the setting that does best at 1,000 customers in `distance`."""
    suite = Suite(["R1_10_4", "RC2_10_4"], 0)
    solvers = {"exchange": OURS, "PyVRP": PyVrpSolver, "OR-Tools savings": ORTOOLS["OR-Tools savings"]}
    by_limit = [bench.runs(replace(suite, seconds=seconds), solvers) for seconds in LIMITS]
    gaps = {solver: [100 * mean_gap(_best_of(runs, solver)) for runs in by_limit] for solver in COLOURS}
    for solver, curve in gaps.items():
        print(f"{solver}: " + ", ".join(f"{gap:.2f}% in {seconds} s" for seconds, gap in zip(LIMITS, curve)))
    print(f"saved {_curves(gaps, bench)}")


@styled
def _curves(gaps: dict[str, list[float]], bench: Bench) -> object:
    figure = Figure((6.5, 3.2), layout="constrained")
    axes = figure.subplots()
    for solver, colour in COLOURS.items():
        axes.loglog(LIMITS, gaps[solver], "o-", label=solver, color=colour)
    axes.set(xlabel="time limit in seconds", ylabel="% above best known", title="1,000 customers, one thread")
    axes.set_xticks(LIMITS, map(str, LIMITS))
    axes.set_yticks(ticks := (1, 2, 5, 10, 20, 50), map(str, ticks))
    axes.minorticks_off()
    figure.legend(loc="outside right upper")
    return save(figure, bench.out / "time.png")


if __name__ == "__main__":
    main(__doc__, distance, qoblib, vehicles, time)
