"""`routefold compile`. It solves tiny instances, so it compiles just what real runs call."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from routefold.config.building import build
from routefold.data.reading import read
from routefold.jit.watching import notice
from routefold.jobs import calling
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.learning.inference import successor
from routefold.learning.inference.architecture import Architecture
from routefold.learning.inference.gradient import gradient
from routefold.learning.inference.layers import Layers
from routefold.runs.progress import progress_bar
from routefold.runs.runner import UnitsFailed
from routefold.runs.tasks.task import Failure
from routefold.runs.workers import LocalWorkers
from routefold.solvers import solver

_TINY, _SMALL = "generated-R1-6-0", "generated-R1-20-0"
_PLAIN, _FLEET = "generated-RC1-60-0", "generated-fleet-30-0"
_CALLS = 3
_FUNCTIONS = 540  # about so many are compiled into an empty cache. It only paces the bar
_SECONDS_BETWEEN_LOOKS = 0.25
# A run is an instance and keys of `solve`. The runs of a part share code, so one process takes them all.
# The longest parts come first.
PARTS = {
    "the exchange search": [_PLAIN, f"{_PLAIN} sampler=neal", f"{_PLAIN} scorer=savings solver.polish=true"],
    "the exchange search for fleets": [f"{_FLEET} scorer=savings", f"{_FLEET} sampler=neal"],
    "refolding": [
        f"{instance} solver=refolding {keys}"
        for instance in (_PLAIN, _FLEET)
        for keys in ("scorer=savings", "scorer=refolder", "scorer=generalist", "scorer=heuristic solver.control=lp")
    ],
    "the pipeline and the samplers": [
        f"{_TINY} solver=pipeline solver.local_search=true",
        *(f"{_SMALL} solver=pipeline encoding={encoding}" for encoding in ("link", "set_partition")),
        *(f"{_TINY} solver=pipeline sampler={sampler}" for sampler in ("descent", "one_pass")),
    ],
    "embedding on a chip": [
        f"{_TINY} solver=pipeline scorer=savings sampler=qpu_simulated sampler.zephyr_size=3 solver.reads=8",
        f"{_PLAIN} solver=refolding scorer=savings sampler=qpu_simulated sampler.zephyr_size=4 solver.reads=8",
    ],
}


def run(job: Job) -> int:
    workers, start = LocalWorkers(job.config["workers"]), time.monotonic()
    with _shown_tally() as tally:
        steps = {name: partial(_solve_each, runs) for name, runs in PARTS.items()} | {"training": _differentiate}
        for name, outcome in workers.run({name: partial(_tallied, step, tally) for name, step in steps.items()}):
            if isinstance(outcome, Failure):
                raise UnitsFailed(f"{name} could not be compiled: {outcome.message}")
            print(f"ready: {name}", flush=True)
        print(f"compiled {tally.stat().st_size} functions in {time.monotonic() - start:.0f} s")
    return exits.DONE


@contextmanager
def _shown_tally() -> Iterator[Path]:
    """A file to which the workers add a byte for each function, and whose size moves a progress bar."""
    with tempfile.TemporaryDirectory() as folder, progress_bar("compiling", _FUNCTIONS) as show:
        tally, ended = Path(folder, "tally"), threading.Event()
        tally.touch()

        def watch() -> None:
            while not ended.wait(_SECONDS_BETWEEN_LOOKS):
                count = tally.stat().st_size
                show(min(count, 0.99 * _FUNCTIONS), f"{count} functions")

        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            yield tally
        finally:
            ended.set()
            watcher.join()


def _tallied(step: Callable[[], None], tally: Path) -> None:
    with tally.open("ab", buffering=0) as file, notice.replaced_by(partial(file.write, b".")):
        step()


def _solve_each(runs: list[str]) -> None:
    for instance, *keys in map(str.split, runs):
        named = dict(key.split("=") for key in keys if "." not in key.partition("=")[0])
        limits = {} if named.get("solver") == "pipeline" else {"max_calls": _CALLS}
        config = calling.parts(named, limits, [key for key in keys if key.partition("=")[0] not in named])
        solver.run(build(config["solver"]), read(instance), 0)


def _differentiate() -> None:
    """Take the gradient of a `successor` network on a graph of one link, as a training does."""
    sizes, features, pairs = Architecture.named("successor"), np.zeros((2, 1), np.float32), np.array([[0, 1]])
    layers = {name: np.zeros(shape, np.float32) for name, shape in successor.shapes(sizes, 1, 1).items()}
    weights, tape = successor.packed(sizes, Layers(layers)), successor.new_tape(sizes.layers, 2, 1, sizes.hidden)
    logits, _ = successor.forward(weights, features, features[:1], pairs, True, tape)
    gradient(weights, tape, features, features[:1], pairs, logits)
