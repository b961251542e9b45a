"""What `successor` costs without torch: start-up beside `savings`, memory, and one scoring beside torch's.

Times are CPU seconds, the least of several runs that alternate between the two sides.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

from sizes import sized

REPEATS = sized(3, 0)
LARGE = sized(10_000, 50)  # customers


def solve(*arguments: str) -> tuple[float, float]:
    """CPU seconds and peak megabytes of the whole command."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "routefold", "solve", *arguments, f"out={out}"]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def seconds(action: Callable[[], object]) -> float:
    start = time.process_time()
    action()
    return time.process_time() - start


def least(*sides: Callable[[], float]) -> list[float]:
    """The first turn may compile, and is as good as left out."""
    return list(map(min, zip(*([side() for side in sides] for _ in range(REPEATS + 1)))))


def main() -> None:
    # The commands come first, since a child's peak memory starts from its parent's.
    small = "instance=generated-R1-100-1", "max_calls=1"
    ours, savings = least(*(lambda name=name: solve(*small, f"scorer={name}")[0] for name in ("successor", "savings")))
    print(f"solve, 100 customers, one call: successor {ours:.2f} s, savings {savings:.2f} s")
    for name in ("successor", "savings"):
        used, memory = solve(f"instance=generated-R1-{LARGE}-1", "max_calls=1", f"scorer={name}")
        print(f"solve, {LARGE:,} customers, one call: {name} {used:.1f} s, {memory:.0f} MB")

    from routefold import read
    from routefold.coarsening.exact import TO_THE_END
    from routefold.coarsening.scorers import SavingsScorer
    from routefold.learning.networks.network import predict
    from routefold.learning.networks.scorer import load_scorer

    instance, scorer = read("generated-R1-1000-1"), load_scorer("successor")
    pairs = TO_THE_END.candidates(instance)
    scorings = partial(scorer.score, instance, pairs), partial(predict, scorer.network, instance, pairs)
    ours, theirs = least(*(partial(seconds, scoring) for scoring in scorings))
    print(f"scoring 1,000 customers: {1000 * ours:.0f} ms, torch {1000 * theirs:.0f} ms, {theirs / ours:.1f} times")
    foldings = (partial(TO_THE_END.fold, instance, each) for each in (scorer, SavingsScorer()))
    ours, savings = least(*(partial(seconds, folding) for folding in foldings))
    print(f"folding them to the end: successor {1000 * ours:.0f} ms, savings {1000 * savings:.0f} ms")


if __name__ == "__main__":
    main()
