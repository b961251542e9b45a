"""Trains with the shipped experiments, on one core for each run, and tests on instances that are new to them."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain
from pathlib import Path
from statistics import fmean
from typing import Any

from refolding import SAVINGS, SOLOMON, runs
from sizes import sized
from suites import Bench, Suite, interval, main, ratio, test_suites

from routefold.learning.networks.scorer import load_scorer

_TINY = (
    *("training.rounds=1", "training.epochs=1", "training.instances=3", "customers=[10]", "max_calls=1"),
    *("solver.proposals=2", "validation.max_customers=10"),
)


def trained(bench: Bench, name: str, *keys: str) -> list[Path]:
    """The folder of each training seed."""

    def train(seed: int) -> Path:
        if not ((folder := bench.out / "trained" / f"{name}-{seed}") / "metrics.json").exists():
            fixed = f"seed={seed}", "workers=1", "logger=none", "test.customers=null", f"out={folder}"
            command = [sys.executable, "-m", "routefold", "train", *keys, *fixed, *sized((), _TINY)]
            # A key may name a class of one of these scripts.
            paths = os.pathsep.join(filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")]))
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=os.environ | {"PYTHONPATH": paths})
        return folder

    with ThreadPoolExecutor(bench.workers) as threads:
        return list(threads.map(train, range(bench.most_seeds)))


def validation_of(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "validation.json").read_text())


def compare(bench: Bench, suite: Suite, calls: int, folders: list[Path], peer: str, keys: dict[str, Any]) -> None:
    arms = {folder.name: {"scorer": load_scorer(weights=folder / "scorer.safetensors")} for folder in folders}
    *ours, theirs = runs(bench, suite, calls, arms | {peer: keys}).values()
    print(f"{peer}: {interval(theirs)}")
    for folder, found in zip(folders, ours):
        record = validation_of(folder)
        curve = ", ".join(f"{each['gap']:.2%}" for each in (record["start"], *record["rounds"]))
        print(f"{folder.name}: {interval(found)}; to {peer} {ratio(found, theirs)}")
        print(f"  validation {curve}; kept {record['kept']}; {record['rounds'][-1]['minutes']:.1f} minutes")
    print(f"all seeds: {interval(pooled := [*chain(*ours)])}; to {peer} {ratio(pooled, theirs)}", flush=True)


def starter(bench: Bench) -> None:
    compare(bench, SOLOMON, 10, trained(bench, "starter", "experiment=starter"), "savings", SAVINGS)


def _on_variant(bench: Bench, variant: str) -> None:
    keys = "experiment=fine_tune", "dataset=mtvrp", f"dataset.variant={variant}"
    suite = Suite([f"mtvrp-{variant}-test-100-{number}" for number in range(100)], None, rounding="exact")
    compare(bench, suite, 1, trained(bench, variant, *keys), "refolder", {})


def cvrp(bench: Bench) -> None:
    _on_variant(bench, "cvrp")


def vrptw(bench: Bench) -> None:
    _on_variant(bench, "vrptw")


def roads(bench: Bench) -> None:
    """With any number of vehicles, so that every run has a gap."""
    folders = trained(bench, "streets", "experiment=fine_tune", "dataset=streets")
    for calls in (1, 10):
        print(f"at {calls} calls")
        suite = replace(test_suites()["roads"], seconds=None, any_fleet=True)
        compare(bench, suite, calls, folders, "refolder", {})


def algorithms(bench: Bench) -> None:
    command = sys.executable, "-m", "routefold", "train", "experiment=algorithms", "logger=none"
    side_by_side = ["hydra/launcher=joblib", f"hydra.launcher.n_jobs={bench.workers}"] * (bench.workers > 1)
    subprocess.run([*command, *side_by_side, f"out={bench.out / 'algorithms'}"], check=True, stdout=subprocess.DEVNULL)
    found: dict[str, list[dict[str, Any]]] = {}
    for path in sorted((bench.out / "algorithms").glob("*/run.json")):
        record = validation_of(path.parent)
        found.setdefault(json.loads(path.read_text())["choices"]["algorithm"], []).append(record["rounds"][-1])
    for name, last in (found | {"savings": [record["baselines"]["savings"]]}).items():
        groups = (f"{group} {fmean(each['groups'][group]['gap'] for each in last):.2%}" for group in last[0]["groups"])
        print(f"{name}, last round: {', '.join(format(each['gap'], '.2%') for each in last)}; {', '.join(groups)}")


if __name__ == "__main__":
    main(__doc__, starter, cvrp, vrptw, roads, algorithms, out="benchmark_training")
