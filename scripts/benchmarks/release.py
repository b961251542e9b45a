"""The exchange search beside the last release, in the same run: default keys, one thread each, equal time.

    pip install --no-deps --target outputs/release git+file://$PWD@e5a6f5b

puts that release where this looks for it. It shares its runs with peers.py. Run it on an idle machine.
"""

import tempfile
from dataclasses import replace
from functools import partial
from statistics import geometric_mean, median

from suites import DEFAULT, Bench, Suite, by_name, interval, main, names_of, ratio, test_suites
from versions import Release, asked, server_of

from routefold.data import datasets


def _compare(bench: Bench, title: str, suite: Suite) -> None:
    solvers = {"exchange": DEFAULT, "release": partial(Release, rounding=suite.rounding)}
    runs = bench.runs(suite, solvers)
    for label, own in runs.items():
        print(f"{title}, {label}: {interval(own)}; {by_name(own)}")
    print(f"{title}: ratio to the release {ratio(*runs.values())}", flush=True)


def large(bench: Bench) -> None:
    suites = test_suites() | {"XXL": Suite(names_of(datasets.Suite("xxl", "test")), 60, 1, "round")}
    for title in ("roads", "XXL"):
        _compare(bench, title, suites[title])


def x(bench: Bench) -> None:
    _compare(bench, "X", test_suites()["X"])


def thousand(bench: Bench) -> None:
    _compare(bench, "Homberger 1,000", test_suites()["Homberger 1,000"])


def small(bench: Bench) -> None:
    for title in ("Solomon", "Homberger 200", "QOBLIB"):
        _compare(bench, title, test_suites()[title])


def fleets(bench: Bench) -> None:
    """The second checker knows no fleets. In fleets.py, PyVRP confirms plans for these sets."""
    for suite, seconds, rounding in (
        ("mixed_fleet", 10, "thousandths"),
        ("depots", 20, "thousandths"),
        ("prizes", 30, "dimacs"),
    ):
        _compare(
            replace(bench, checker=None), suite, Suite(names_of(datasets.Suite(suite, "test")), seconds, 3, rounding)
        )


def speed(bench: Bench) -> None:
    """With few calls both make the same moves, so that their probes compare. Each compiles into an empty cache."""
    cases = [("R104", "dimacs"), ("RC2_2_4", "dimacs"), ("R1_10_4", "dimacs"), ("X-n513-k21", "round")]
    with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
        servers, shares, alike = [server_of(False, ours), server_of(True, theirs)], [], 0
        first = [asked(server, *cases[0], max_calls=1, scorer="savings")["compiling"] for server in servers]
        print(f"compiling takes {first[0] / first[1]:.2f} times as long as the release's {first[1]:.0f} s")
        for case in cases:
            pairs = [
                [asked(server, *case, max_calls=4000, seed=seed, scorer=scorer) for server in servers]
                for seed, scorer in enumerate(("savings", "successor", "savings"))
            ]
            alike += sum(own["routes"] == other["routes"] for own, other in pairs)
            shares.append(median(own["speed"] / other["speed"] for own, other in pairs))
    print(f"{alike} of {3 * len(cases)} plans are the same, at {geometric_mean(shares):.3f} times its probes a second")


if __name__ == "__main__":
    main(__doc__, large, x, thousand, small, fleets, speed)
