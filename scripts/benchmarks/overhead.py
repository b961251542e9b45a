"""What a call of `routefold.solve` in a loop costs beside the solving, in this version and in an earlier release.

    pip install --no-deps --target outputs/release git+file://$PWD@e5a6f5b

puts the release where this looks for it. The overhead is a call's wall time less `Result.seconds`: the config, building
the solver, reading its weights, and checking the plan. Run it on an idle machine.
"""

import argparse
import json
import os
import subprocess
import sys

from sizes import sized
from versions import FOLDER

SOLVERS = {
    "exchange": {"max_calls": 10},
    "refolding": {"solver": "refolding", "scorer": "refolder", "max_calls": 1},
}
_LOOP = """
import json, statistics, sys, time, routefold
instance, keys, overheads = routefold.read("generated-R1-100-1"), json.loads(sys.argv[1]), []
for seed in range(int(sys.argv[2]) + 1):
    start = time.perf_counter()
    seconds = routefold.solve(instance, seed=seed, **keys).seconds
    overheads.append(time.perf_counter() - start - seconds)
print(statistics.median(overheads[1:]))  # the first call imports and compiles
"""


def overhead(keys: dict[str, object], is_release: bool) -> float:
    """The median over 20 calls on 100 customers, in seconds."""
    environment = os.environ | ({"PYTHONPATH": str(FOLDER)} if is_release else {})
    command = [sys.executable, "-c", _LOOP, json.dumps(keys), str(sized(20, 1))]
    return float(subprocess.check_output(command, env=environment))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--solver", choices=SOLVERS, help="by default each in turn")
    chosen = parser.parse_args().solver
    if not (FOLDER / "routefold").is_dir():
        raise SystemExit(f"no release in {FOLDER}; see --help")
    for name in [chosen] if chosen else SOLVERS:
        ours, theirs = (overhead(SOLVERS[name], is_release) for is_release in (False, True))
        print(f"solver={name}: a call's overhead is {ours:.4f} s, and {theirs:.4f} s in the release", flush=True)
