"""The shipped generalist on the 24 variants of neural routing, and beside `refolder` on other benchmarks."""

from dataclasses import replace
from itertools import chain
from statistics import fmean

from refolding import HOMBERGER, LARGE, SAVINGS, SOLOMON, after, mean_of, runs
from suites import Bench, Runs, Suite, by_name, interval, main, mean_gap, ratio, test_suites

from routefold.data.generator.mtvrp import VARIANTS
from routefold.learning.networks.scorer import load_scorer

OURS = {"generalist": {"scorer": load_scorer("generalist")}}
SEEN = [variant for variant in VARIANTS if "mb" not in variant]


def _on(bench: Bench, variant: str, count: int, calls: int, arm: dict) -> Runs:
    suite = Suite([f"mtvrp-{variant}-test-100-{number}" for number in range(count)], None, rounding="exact")
    return next(iter(runs(bench, suite, calls, arm).values()))


def _table(found: dict[str, Runs], *columns: int) -> None:
    """The gap and the seconds after each of these numbers of calls. A plan that breaks a rule has no gap."""
    for name, own in (found | {"all": [*chain(*found.values())]}).items():
        cells = []
        for calls in columns:
            gaps = [each["gap"] for each in after(own, calls) if each["gap"] is not None]
            seconds = fmean(each["seconds_by_calls"][str(calls)] for each in own)
            cells.append(f"{calls} calls {fmean(gaps or [float('nan')]):.2%} ({len(gaps)} feasible) in {seconds:.3f} s")
        print(f"{name}: {'; '.join(cells)}; last: cost {mean_of(own, 'cost'):.3f}, {interval(own)}", flush=True)


def seen(bench: Bench) -> None:
    _table({variant: _on(bench, variant, 100, 2, OURS) for variant in SEEN}, 0, 1, 2)


def longer(bench: Bench) -> None:
    _table({variant: _on(bench, variant, 40, 10, OURS) for variant in SEEN}, 10)


def unseen(bench: Bench) -> None:
    _table({variant: _on(bench, variant, 100, 1, OURS) for variant in VARIANTS if variant not in SEEN}, 0, 1)


def savings(bench: Bench) -> None:
    """On the eight variants without windows, at one call."""
    plain = [variant for variant in SEEN if not variant.endswith("tw")]
    _table(theirs := {variant: _on(bench, variant, 100, 1, {"savings": SAVINGS}) for variant in plain}, 0, 1)
    ours = [each for variant in plain for each in after(_on(bench, variant, 100, 2, OURS), 1)]
    print(f"ours: {mean_gap(ours):.2%}; to savings {ratio(ours, [*chain(*theirs.values())])}")


def others(bench: Bench) -> None:
    x = replace(test_suites()["X"], seconds=None)
    for title, suite, calls in (("Solomon", SOLOMON, 10), ("Homberger 200", HOMBERGER, 20), ("X", x, 10)):
        arms = runs(bench, suite, calls, OURS | {"refolder": {}} | ({"savings": SAVINGS} if suite is x else {}))
        for name, found in arms.items():
            seconds, against = mean_of(found, "cpu_seconds"), ratio(arms["generalist"], found)
            print(f"{title}, {name}: {interval(found)} in {seconds:.2f} CPU s; ours to it {against}", flush=True)


def large(bench: Bench) -> None:
    found = runs(bench, LARGE, 100, OURS)["generalist"]
    print(f"Homberger 1,000, 100 calls: {interval(found)}; {by_name(found)}")


if __name__ == "__main__":
    main(__doc__, seen, longer, unseen, savings, others, large, out="benchmark_generalist")
