"""Trains with experiment=starter, and tests the networks on Solomon's instances, which none of them has seen."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from refolding import SAVINGS, SOLOMON, runs
from suites import Bench, Suite, interval, main, names_of, ratio

from routefold.data.datasets import Solomon
from routefold.learning.networks.scorer import load_scorer

ALL = Suite(names_of(Solomon("all")), None, 3)
ONE_SEED = replace(ALL, seeds=1)


def trained(bench: Bench, *keys: str) -> Path:
    folder = bench.out / "trained" / "-".join(keys).replace("=", "_")
    if not (folder / "metrics.json").exists():
        fixed = "train experiment=starter test.customers=null logger=none".split()
        command = [sys.executable, "-m", "routefold", *fixed, *keys, f"workers={bench.workers}", f"out={folder}"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return folder


def test(bench: Bench, suite: Suite, folder: Path, name: str = "scorer") -> None:
    """The training's time is from its first file to these weights."""
    weights = next(folder.rglob(f"{name}.safetensors"))
    seconds = weights.stat().st_mtime - min(path.stat().st_mtime for path in folder.rglob("*"))
    arms: dict[str, Any] = {f"{folder.name} {name}": {"scorer": load_scorer(weights=weights)}}
    ours, savings = runs(bench, suite, 10, arms | {"savings": SAVINGS}).values()
    print(f"{folder.name}, {name}, {seconds:.0f} s: {interval(ours)}; to {interval(savings)}: {ratio(ours, savings)}")
    sys.stdout.flush()


def seeds(bench: Bench) -> None:
    for seed in range(3):
        test(bench, ALL, trained(bench, f"seed={seed}"))


def networks(bench: Bench) -> None:
    for scorer in ("gat", "gcn"):
        test(bench, ALL, trained(bench, f"scorer={scorer}"))


def rounds(bench: Bench) -> None:
    for name in ("round-0", "round-1", "scorer"):
        for suite in (ONE_SEED, SOLOMON):
            test(bench, suite, trained(bench, "seed=0"), name)


def starts(bench: Bench) -> None:
    for keys in (["oracle.start=exchange", "oracle.exchange_calls=25"], ["oracle.start=heuristic"]):
        test(bench, ONE_SEED, trained(bench, *keys))


if __name__ == "__main__":
    main(__doc__, seeds, networks, rounds, starts, out="benchmark_starter")
