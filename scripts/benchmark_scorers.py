"""`routefold solve` with savings and with the successor network, at equal wall time. Run it on an idle machine."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

from routefold.data.generator import FAMILIES


def solve(scorer: str, time_limit: float, instance: str) -> tuple[float, float]:
    """The plan's cost, and the command's wall time."""
    with tempfile.TemporaryDirectory() as folder:
        keys = [f"instance={instance}", f"scorer={scorer}", f"time_limit={time_limit}", f"out={folder}"]
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "routefold", "solve", *keys], check=True, capture_output=True)
        return json.loads(Path(folder, "result.json").read_text())["cost"], time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of savings")
    parser.add_argument("--sizes", type=int, nargs="*", default=[100, 1000])
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    learned, plain = (min(solve(s, 0.1, "generated-R1-100-1")[1] for _ in range(2)) for s in ("successor", "savings"))
    limits = {"savings": options.seconds, "successor": options.seconds - (learned - plain)}
    print(f"the network takes {learned - plain:.1f} s to load, which comes off its time limit")
    with ThreadPoolExecutor(options.workers) as pool:
        for size in options.sizes:
            names = [f"generated-{family}-{size}-77" for family in FAMILIES]
            runs = [list(pool.map(partial(solve, scorer, limit), names)) for scorer, limit in limits.items()]
            changes = [ours / theirs - 1 for (theirs, _), (ours, _) in zip(*runs)]
            walls = " and ".join(f"{mean(wall for _, wall in each):.1f}" for each in runs)
            print(
                f"{size:,} customers: successor's cost is {mean(changes):+.2%} beside savings', and lower on "
                f"{sum(change < -1e-9 for change in changes)} of {len(changes)}; wall times {walls} s"
            )


if __name__ == "__main__":
    main()
