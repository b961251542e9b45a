"""The exchange search against itself: stopped early, on two threads, with savings, and without each of its ideas.

It shares its runs with peers.py. Run it on an idle machine.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from suites import (
    DEFAULT,
    OURS,
    Bench,
    Suite,
    by_name,
    homberger,
    interval,
    main,
    mean_gap,
    names_of,
    ratio,
    test_suites,
)

from routefold.coarsening.scorers import SavingsScorer
from routefold.data.datasets import X

WITHOUT: dict[str, dict[str, Any]] = {
    "nothing": {},
    "crossings": {"moves": {"crossing_rate": 0}},
    "longer strings": {"moves": {"string_growth_rate": 0}},
    "reversals": {"moves": {"reversal_rate": 0}},
    "far windows": {"probing": {"random_neighbour_rate": 0, "depot_rate": 0}},
    "ejection chains": {"moves": {"ejection_chain_rate": 0}},
    "packing": {"stages": {"packing_weight": 0}},
    "cooler routes": {"acceptance": {"intra_route_share": 1}},
    "later stages": {"stages": {"passes": 1e12}},
}
WITH_PLENTY: dict[str, dict[str, Any]] = {
    "nothing": {},
    "overloaded routes": {"penalties": {"overloaded_share": 0, "load_price": 0}},
    "heat by spacing": {"acceptance": {"spacing_exponent": 0}},
    "regions": {"stages": {"region_share": 0}},
    "the network": {"scorer": SavingsScorer()},
}
HARDEST_FLEETS = ["R103", "R104", "R112", "R207", "R211", "RC102", "RC105", "RC106"]


def early(bench: Bench) -> None:
    """The best plan that a run had noted at a fifth of its limit, which is what Ctrl-C would at least return."""
    for title, suite in list(test_suites().items())[:4]:
        (runs,) = bench.runs(suite, {"exchange": DEFAULT}).values()
        print(f"{title}: {mean_gap(runs, 'gap_at_a_fifth'):.2%} at a fifth, {mean_gap(runs):.2%} at the end")


def threads(bench: Bench) -> None:
    for suite in (Suite(homberger(10, (4, 8)), 0, 3), Suite(["Ghent1"], 0, 3, "round")):
        runs = {}
        for count, seconds in ((1, 17), (2, 10)):
            solver = {"exchange" if count == 1 else "two threads": partial(DEFAULT, threads=count)}
            (runs[count],) = bench.runs(replace(suite, seconds=seconds), solver, alone=count > 1).values()
            print(f"{count} threads, {seconds} s: {interval(runs[count])}; {by_name(runs[count])}", flush=True)
        print(f"ratio {ratio(runs[2], runs[1])}")


def scorers(bench: Bench) -> None:
    """The default scorer beside `savings`, which has one seed. On the roads and XXL, the default is `savings`."""
    suites = test_suites() | {"Homberger 1,000": Suite(homberger(10, (4, 8)), 17)}
    for title in ("Solomon", "Homberger 200", "Homberger 1,000", "X"):
        runs = bench.runs(suites[title], {"exchange": DEFAULT, "savings": OURS}, once=["savings"])
        print(f"{title}: {' against '.join(map(interval, runs.values()))}, ratio {ratio(*runs.values())}", flush=True)


def _ablate(bench: Bench, title: str, suite: Suite, without: dict[str, dict[str, Any]], *idle: str) -> None:
    """Each ratio is to the whole search. The mechanisms named in `idle` do nothing on this suite."""
    solvers = {f"without {idea}": partial(DEFAULT, **keys) for idea, keys in without.items() if idea not in idle}
    runs = bench.runs(suite, solvers)
    for label, own in runs.items():
        print(f"{title}, {label}: {mean_gap(own):.2%}, ratio {ratio(own, runs['without nothing'])}; {by_name(own)}")


def plenty(bench: Bench) -> None:
    """On instances that are free for tuning: one of each of Homberger's families, and the four largest of X."""
    windows = Suite(["C1_10_3", "C2_10_7", "R1_10_7", "R2_10_3", "RC1_10_3", "RC2_10_7"], 30, 3)
    _ablate(bench, "Homberger 1,000", windows, WITH_PLENTY, "overloaded routes", "heat by spacing", "regions")
    _ablate(bench, "X", Suite(names_of(X("tune"))[4:], 30, 3, "round"), WITH_PLENTY)


def floor(bench: Bench) -> None:
    """On instances with long routes and wide windows, which are free for tuning."""
    suite = Suite([f"{family}_10_{number}" for family in ("C2", "R2", "RC2") for number in (3, 9)], 30, 3)
    _ablate(bench, "long routes", suite, {"nothing": {}, "the fitted floor": {"stages": {"further_trials": 0}}})


def ideas(bench: Bench) -> None:
    _ablate(bench, "X and Leuven2", Suite([*names_of(X("tune"))[3:], "Leuven2"], 3, 2, "round"), WITHOUT)
    _ablate(bench, "Homberger 1,000", Suite(homberger(10, (3, 7)), 5, 2), WITHOUT)
    counts = {"with": {}, "without": {"absence_step": 0}}
    solvers = {f"{label} absences": partial(OURS, objective="vehicles", route_removal=t) for label, t in counts.items()}
    for label, runs in bench.runs(Suite(HARDEST_FLEETS, 2, 1, "exact"), solvers).items():
        print(f"{label}: {sum(each['vehicles'] <= each['best_known_vehicles'] for each in runs)} of 8 hardest fleets")


if __name__ == "__main__":
    main(__doc__, early, threads, scorers, plenty, floor, ideas)
