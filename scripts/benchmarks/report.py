"""Times `routefold report` on a sweep of 500 jobs and 50,000 rows.

The rows are random numbers in the pipeline's columns: solving them would take hours and say nothing more of the report.
"""

import argparse
import itertools
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from sizes import sized

from routefold.runs import folder, rows
from routefold.runs.sweep_record import Sweep, SweepJob, write_sweep
from routefold.storage import write_json

FACTORS = {
    "scorer": ["none", "heuristic", "tuned", "savings", "sage"],
    "penalty": ["static", "scale_only", "smart_cap", "cap_crush", "adaptive"],
    "solver.reads": [25, 50, 100, 200, 400],
    "solver.sweeps": [50, 100, 200, 400],
}
SIZES, INSTANCES, SEEDS = (10, 20), sized(25, 3), 2
FAMILIES = ("C1", "C2", "R1", "R2", "RC1", "RC2")


def made_up_rows(varied: dict, random: np.random.Generator) -> list[rows.Row]:
    effect = sum(FACTORS[key].index(value) for key, value in varied.items())
    made = []
    for customers, number, seed in itertools.product(SIZES, range(INSTANCES), range(SEEDS)):
        gap, family = random.gamma(8, (0.1 + 0.002 * number) / (2 + 0.3 * effect)), FAMILIES[number % 6]
        made.append(
            {"instance": f"{family}-{number}", "family": family, "customers": customers, "seed": seed, **varied}
            | rows.blank()
            | {"feasible": random.random() > 0.02, "cost": 200 * (1 + gap), "vehicles": random.integers(2, 6)}
            | {"reference_cost": 200.0, "gap": gap, "raw_violations": random.poisson(9 / (1 + effect))}
            | {"raw_feasible": random.random() > 0.3, "raw_feasible_rate": random.random(), "qubo_calls": 1}
            | {"raw_mean_violations": random.gamma(2), "qubo_variables": customers * random.integers(3, 9)}
            | {"coarse_nodes": customers // 2, "seconds": random.gamma(2, 0.01)}
            | {"coefficient_range": random.lognormal(5), "rescaling_factor": random.lognormal(12)}
        )
    return made


def write_made_up_sweep(out: Path) -> tuple[int, int]:
    random, sweep, count = np.random.default_rng(0), Sweep("evaluate", list(FACTORS)), 0
    for number, values in enumerate(itertools.islice(itertools.product(*FACTORS.values()), sized(None, 2))):
        varied = dict(zip(FACTORS, values))
        record = {"command": "evaluate", "config": varied, "choices": {}, "varied": varied, "unread": []}
        write_json(out / str(number) / folder.RECORD, folder.FORMAT_VERSION, record)
        rows.write_rows(out / str(number) / "results.csv", made := made_up_rows(varied, random))
        sweep.jobs.append(SweepJob(str(number), varied, "done"))
        count += len(made)
    write_sweep(out, sweep)
    return len(sweep.jobs), count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="keep the sweep and its report here")
    with tempfile.TemporaryDirectory() as scratch:
        out = parser.parse_args().out or Path(scratch)
        jobs, count = write_made_up_sweep(out)
        start = time.monotonic()
        subprocess.run([sys.executable, "-m", "routefold", "report", f"runs={out}"], check=True, capture_output=True)
        seconds, used = time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        size = (out / "report.html").stat().st_size
    print(
        f"{jobs} jobs, {count:,} rows: {seconds:.1f} s ({used.ru_utime + used.ru_stime:.1f} s of CPU), "
        f"a page of {size / 1e6:.1f} MB"
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
