"""The reads of one `sample` call: cut into blocks of 64, and spread over threads."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import pairwise

import numpy as np

from routefold.sampling.metropolis import Block, anneal, anneal_while_busy, new_block, reset_fields
from routefold.sampling.sparse import Prepared, add_energies
from routefold.sampling.triples import nibble_array
from routefold.sampling.vectors import HAS_AVX2, HAS_MASKS, LANES, lane_array

# Compiled code cannot be interrupted, so it returns after about this many field updates.
_WORK_PER_CALL = 20_000_000
_BUSY = 0.4


class Reads:
    """One call's reads, annealed block by block into `samples` and `energies`."""

    def __init__(
        self,
        model: Prepared,
        spin: bool,
        offset: float,
        betas: np.ndarray,
        reads: int,
        starts: np.ndarray | None,
    ) -> None:
        self.model, self.spin, self.offset, self.starts = model, spin, offset, starts
        with np.errstate(divide="ignore", over="ignore"):
            self.temperatures = np.minimum(1.0 / (betas * model.unit), 1e30)
        self.samples = np.empty((reads, len(model.wide.linear)), np.int8)
        self.energies = np.empty(reads)
        self.stopped = threading.Event()

    def run(self, seeds: np.random.SeedSequence, threads: int, interrupt: Callable[[], bool] | None) -> int:
        """Returns the number of reads done."""
        firsts = range(0, len(self.samples), LANES)
        pool = ThreadPoolExecutor(threads)
        try:
            blocks = [partial(self._anneal_block, *block) for block in zip(firsts, seeds.spawn(len(firsts)))]
            if threads > 1 and len(blocks) > 1:
                blocks = [partial(_awaited, pool.submit(block)) for block in blocks]
            for block in blocks:
                done = block()
                if interrupt is not None and interrupt():
                    return done
            return len(self.samples)
        finally:
            self.stopped.set()
            pool.shutdown(cancel_futures=True)

    def _anneal_block(self, first: int, seed: np.random.SeedSequence) -> int:
        reads, variables = self.samples[first : first + LANES].shape
        block = new_block(variables, np.float32, np.random.default_rng(seed))
        bits = block.states.view(np.uint8).reshape(variables, 8)
        if self.starts is not None:
            packed = np.packbits(self.starts[first : first + reads].T, axis=1, bitorder="little")
            bits[:, : packed.shape[1]] = packed
        for narrow, temperatures in self._phases():
            self._sweep(block, narrow, temperatures, np.uint64(2**reads - 1))
        energies = np.full((1, LANES), self.offset)
        add_energies(self.model.given, self.spin, block.states, energies)
        values = np.unpackbits(bits, axis=1, count=reads, bitorder="little").view(np.int8).T
        self.samples[first : first + reads] = 2 * values - 1 if self.spin else values
        self.energies[first : first + reads] = energies[0, :reads]
        return first + reads

    def _sweep(self, block: Block, narrow: bool, temperatures: np.ndarray, reads: np.uint64) -> None:
        """Narrow sums are exact, so both ways of finding the fields give the same samples."""
        model, variables = self.model.narrow if narrow else self.model.wide, len(block.states)
        stride = max(2, _WORK_PER_CALL // (len(model.couplings) + 10 * variables + 1))
        done, nibbles = stride, None if HAS_MASKS else nibble_array(variables)
        while narrow and (HAS_MASKS or HAS_AVX2) and done == stride and not self.stopped.is_set():
            done = anneal_while_busy(model, block, nibbles, temperatures[:stride], reads, _BUSY)
            temperatures = temperatures[done:]
        if not narrow:
            block = block._replace(fields=lane_array(variables, np.float64))
        reset_fields(model, block, variables)
        while len(temperatures) and not self.stopped.is_set():
            anneal(model, block, variables, temperatures[:stride], reads)
            temperatures = temperatures[stride:]

    def _phases(self) -> list[tuple[bool, np.ndarray]]:
        """The schedule cut into stretches, each with whether single precision is enough for it."""
        narrow = self.temperatures >= self.model.narrow_from
        cuts = [0, *(np.flatnonzero(np.diff(narrow)) + 1), len(narrow)]
        return [(bool(narrow[a]), self.temperatures[a:b]) for a, b in pairwise(cuts) if a < b]


def _awaited(future: Future[int]) -> int:
    """In short waits, since on some systems Ctrl-C cannot break into one."""
    while not wait([future], timeout=0.1).done:
        pass
    return future.result()
