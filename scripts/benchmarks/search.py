"""The exchange search against itself: stopped early, on two threads, and with each of its ideas taken away.

It shares its runs with peers.py. Run it on an idle machine.
"""

from dataclasses import replace
from functools import partial

from suites import OURS, Bench, Suite, homberger, interval, main, mean_gap, ratio, test_suites

WITHOUT: dict[str, dict[str, dict[str, float]]] = {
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
HARDEST_FLEETS = ["R103", "R104", "R112", "R207", "R211", "RC102", "RC105", "RC106"]


def early(bench: Bench) -> None:
    """The best plan that a run had noted at a fifth of its limit, which is what Ctrl-C would at least return."""
    for title, suite in list(test_suites().items())[:4]:
        (whole,), (short,) = (
            bench.runs(replace(suite, seconds=seconds), {"exchange": OURS}).values()
            for seconds in (suite.seconds, suite.seconds / 5)
        )
        stopped, given = mean_gap(whole, "gap_at_a_fifth"), mean_gap(short)
        print(f"{title}: stopped {stopped:.2%}, given the fifth {given:.2%}, ratio {stopped / given:.2f}", flush=True)


def threads(bench: Bench) -> None:
    runs = {}
    for count, seconds in ((1, 17), (2, 10)):
        solver = {f"{count} threads": partial(OURS, threads=count)}
        (runs[count],) = bench.runs(Suite(homberger(10, (4, 8)), seconds), solver, alone=count > 1).values()
        print(f"{count} threads, {seconds} s: {interval(runs[count])}", flush=True)
    print(f"ratio {ratio(runs[2], runs[1])}")


def ideas(bench: Bench) -> None:
    suites = test_suites()
    short = {
        "Solomon": replace(suites["Solomon"], seconds=0.6, seeds=1),
        "X": replace(suites["X"], seconds=1, seeds=1),
        "Homberger 1,000": Suite(homberger(10, (4,)), 3),
        "QOBLIB": replace(suites["QOBLIB"], names=suites["QOBLIB"].names[10:], seconds=0.3, seeds=1),
    }
    solvers = {f"without {idea}": partial(OURS, **groups) for idea, groups in WITHOUT.items()}
    columns = [bench.runs(suite, solvers) for suite in short.values()]
    print("| | " + " | ".join(short))
    for label in solvers:
        print(f"| {label} | " + " | ".join(f"{mean_gap(column[label]):.2%}" for column in columns))
    counts = {"with": {}, "without": {"absence_step": 0}}
    solvers = {f"{label} absences": partial(OURS, objective="vehicles", route_removal=t) for label, t in counts.items()}
    for label, runs in bench.runs(Suite(HARDEST_FLEETS, 2, 1, "exact"), solvers).items():
        print(f"{label}: {sum(each['vehicles'] <= each['best_known_vehicles'] for each in runs)} of 8 hardest fleets")


if __name__ == "__main__":
    main(__doc__, early, threads, ideas)
