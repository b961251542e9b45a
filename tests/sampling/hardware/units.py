"""Units of work that other processes can import."""

import ctypes
import os
import signal

from tests.sampling.hardware.problems import conflicts


def buy(sampler, submissions):
    """Keeps them in flight together. Returns how many came in."""
    futures = []
    for seed in range(submissions):
        batch = sampler.batch(16)
        # In an order that serialising does not keep.
        for bqm in (conflicts(6, seed), conflicts(9, seed)):
            batch.add(bqm.relabel_variables({0: "z", 1: ("a", 1)}))
        futures.append(batch.submit(num_reads=20, seed=seed))
    return sum(future.exception() is None for future in futures)


def hold_the_gil(seconds):
    """As OR-Tools' search does: `PyDLL` calls keep it."""
    ctypes.PyDLL(None).sleep(seconds)
    return os.getpid()


def die():
    os.kill(os.getpid(), signal.SIGKILL)
