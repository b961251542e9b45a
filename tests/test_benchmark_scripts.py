"""Each script behind a published figure runs at a tiny size, so that none of them rots unnoticed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import routefold

SCRIPTS = Path(__file__).parents[1] / "scripts" / "benchmarks"
SHARED_CODE = {"sizes", "suites", "versions"}
# Each script's arguments, and what the end of its work prints. Parts that compile afresh or run a whole sweep are left
# out, and so are some that repeat another part on other instances.
RUNS = {
    "annealer": ("--sizes 5 --reads 4 --sweeps 2 --seconds 0.001", r"geometric mean .*\d"),
    "calls": ("--calls 1 --seeds 1", r"Homberger 1,000, 1N calls, savings: \d"),
    "fleets": ("", r"limits, 50 orders.* calls"),
    "fold_precision": ("", r"Homberger 200, heuristic: \d"),
    "generalist": ("", r"exchange_labels: without windows \d"),
    "inference": ("", r"folding them to the end: successor \d"),
    "labelling": ("--every 60", r"repair: \d"),
    "overhead": ("--solver exchange", r"overhead is \d"),
    "peers": ("", r"QOBLIB: PyVRP "),
    "qpu": ("--only packing", r"zephyr +24 +2 "),
    "reading": ("", r"different vehicles: \d"),
    "refolding": (
        "gaps large large_release threads tiny strongest qubos cuts networks noise weights",
        r"static weight, grouped 3: ",
    ),
    "release": ("x small fleets", r"prizes: ratio to the release"),
    "report": ("", r"2 jobs, 24 rows: \d"),
    "run_studies": (
        "one_qubo_random --keys customers=[5] seeds=[0] dataset.names=[R104] workers=1 logger=none",
        r"study one_qubo_random: exit code 0",
    ),
    "scale": ("", r"scoring: 50 in \d"),
    "scorers": ("", r"all, savings with the tabu rule: \d"),
    "search": ("", r"without absences: \d"),
    "training": ("starter cvrp", r"all seeds: .* to refolder \d"),
    "workers": ("", r"two workers \d"),
}


def test_no_script_is_forgotten():
    assert {path.stem for path in SCRIPTS.glob("*.py")} == SHARED_CODE | set(RUNS)


@pytest.mark.slow
@pytest.mark.parametrize("script", RUNS)
def test_a_script_runs_at_a_tiny_size(script, tmp_path, benchmarks):
    arguments, last = RUNS[script]
    release = tmp_path / "outputs" / "release"
    release.mkdir(parents=True)
    (release / "routefold").symlink_to(Path(routefold.__file__).parent)  # this version stands in for the earlier one
    command = [sys.executable, SCRIPTS / f"{script}.py", *arguments.split()]
    ran = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"BENCHMARK_SIZE": "tiny"}, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
    assert re.search(last, ran.stdout), ran.stdout
