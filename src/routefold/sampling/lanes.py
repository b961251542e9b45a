"""Simulated annealing of 64 reads at once, as a dimod sampler."""

import inspect
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import dimod
import numba
import numpy as np

from routefold.errors import require_choice, require_whole
from routefold.sampling.metropolis import anneal, new_block, reset_fields
from routefold.sampling.schedule import SCHEDULE_TYPES, sweep_betas
from routefold.sampling.sparse import Prepared, add_energies, default_beta_range, prepare
from routefold.sampling.vectors import LANES, lane_array

# Compiled code cannot be interrupted, so it returns after about this many field updates.
_WORK_PER_CALL = 10_000_000


class LaneSampler(dimod.Sampler, dimod.Initialized):
    """A drop-in for `dwave.samplers.SimulatedAnnealingSampler`, with the same default schedule.

    A seed gives the same samples at any number of threads.
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in list(inspect.signature(self.sample).parameters)[1:]}

    @property
    def properties(self) -> dict[str, Any]:
        return {"beta_schedule_options": SCHEDULE_TYPES}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        beta_range: Sequence[float] | None = None,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        num_sweeps_per_beta: int = 1,
        beta_schedule_type: str = "geometric",
        seed: int | None = None,
        interrupt_function: Callable[[], bool] | None = None,
        beta_schedule: Sequence[float] | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        randomize_order: bool = False,
        proposal_acceptance_criteria: str = "Metropolis",
        num_threads: int | None = None,
    ) -> dimod.SampleSet:
        """Anneal `num_reads` times, on `num_threads` threads (by default one for each core).

        `interrupt_function` is asked after each block of 64 reads. Only Metropolis updates in the variables'
        own order are offered: lanes share their order, so a random one would tie the reads together.
        """
        require_choice("randomize_order", randomize_order, [False])
        require_choice(
            "proposal_acceptance_criteria", str(proposal_acceptance_criteria).title(), ["Metropolis"]
        )
        require_choice("initial_states_generator", initial_states_generator, ["none", "tile", "random"])
        for name, value, least in (
            ("num_reads", num_reads, 1),
            ("num_threads", num_threads, 1),
            ("seed", seed, 0),
        ):
            if value is not None:
                require_whole(name, value, least)
        spin, model = bqm.vartype is dimod.SPIN, prepare(bqm)
        if beta_range is None and beta_schedule is None:
            beta_range = default_beta_range(model.given, spin)
        betas = sweep_betas(beta_schedule_type, beta_range, beta_schedule, num_sweeps, num_sweeps_per_beta)
        seeds = np.random.SeedSequence(seed)
        starts = None
        if initial_states is not None or initial_states_generator != "random":
            parsed = self.parse_initial_states(
                bqm, initial_states, initial_states_generator, num_reads, int(seeds.generate_state(1)[0])
            ).initial_states
            starts = parsed.record.sample[:, [parsed.variables.index(v) for v in bqm.variables]] > 0
        reads = (num_reads or 1) if starts is None else len(starts)
        job = _Job(model, spin, float(bqm.offset), betas, reads, starts)
        done = job.run(seeds, num_threads or numba.config.NUMBA_NUM_THREADS, interrupt_function)
        return dimod.SampleSet.from_samples(
            (job.samples[:done], bqm.variables),
            bqm.vartype,
            energy=job.energies[:done],
            info={"beta_range": beta_range, "beta_schedule_type": beta_schedule_type},
        )


class _Job:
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
            spread = pool.map if threads > 1 and len(firsts) > 1 else map
            for done in spread(self._anneal_block, firsts, seeds.spawn(len(firsts))):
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
        stride = max(1, _WORK_PER_CALL // (len(self.model.wide.couplings) + 10 * variables + 1))
        for narrow, temperatures in self._phases():
            model = self.model.narrow if narrow else self.model.wide
            phase = block if narrow else block._replace(fields=lane_array(variables, np.float64))
            reset_fields(model, phase, variables)
            for start in range(0, len(temperatures), stride):
                if self.stopped.is_set():
                    return first
                anneal(model, phase, variables, temperatures[start : start + stride], np.uint64(2**reads - 1))
        energies = np.full((1, LANES), self.offset)
        add_energies(self.model.given, self.spin, block.states, energies)
        values = np.unpackbits(bits, axis=1, count=reads, bitorder="little").view(np.int8).T
        self.samples[first : first + reads] = 2 * values - 1 if self.spin else values
        self.energies[first : first + reads] = energies[0, :reads]
        return first + reads

    def _phases(self) -> list[tuple[bool, np.ndarray]]:
        """The schedule cut into stretches, each with whether single precision is enough for it."""
        narrow = self.temperatures >= self.model.narrow_from
        cuts = [0, *(np.flatnonzero(np.diff(narrow)) + 1), len(narrow)]
        return [(bool(narrow[a]), self.temperatures[a:b]) for a, b in pairwise(cuts) if a < b]
