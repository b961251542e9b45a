"""Simulated annealing of 64 reads at once, as a dimod sampler."""

import inspect
import time
from collections.abc import Callable, Sequence
from typing import Any

import dimod
import numba
import numpy as np

from routefold.errors import require_choice, require_whole
from routefold.sampling.reads import Reads
from routefold.sampling.schedule import SCHEDULE_TYPES, sweep_betas
from routefold.sampling.sparse import default_beta_range, prepare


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
        """Sample by simulated annealing.

        Only Metropolis updates in the variables' own order are offered: lanes share their order, so a random one would
        tie the reads together.

        Args:
            bqm: The model.
            beta_range: The first and last inverse temperature. None derives them from the biases.
            num_reads: None is the number of initial states, or 1.
            num_sweeps: Of each read. None is 1000, or what `beta_schedule` gives.
            num_sweeps_per_beta: Sweeps at each temperature.
            beta_schedule_type: `geometric`, `linear` or `custom`.
            seed: Fixes the samples.
            interrupt_function: Asked after each block of 64 reads. True ends the sampling with the reads so far.
            beta_schedule: The inverse temperatures of a `custom` schedule.
            initial_states: Where the reads start, as dimod's samples-like.
            initial_states_generator: For reads beyond those: `random`, `tile` or `none`.
            randomize_order: Must be False.
            proposal_acceptance_criteria: Must be `Metropolis`.
            num_threads: None is one for each core.

        Returns:
            A `SampleSet` with a sample for each read.

        Raises:
            InputError: An argument is out of its range, or at odds with another.
        """
        called = time.perf_counter_ns()
        require_choice("randomize_order", randomize_order, [False])
        require_choice("proposal_acceptance_criteria", str(proposal_acceptance_criteria).title(), ["Metropolis"])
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
        job = Reads(model, spin, float(bqm.offset), betas, reads, starts)
        started = time.perf_counter_ns()
        done = job.run(seeds, num_threads or numba.config.NUMBA_NUM_THREADS, interrupt_function)
        finished = time.perf_counter_ns()
        samples = dimod.SampleSet.from_samples(
            (job.samples[:done], bqm.variables),
            bqm.vartype,
            energy=job.energies[:done],
            info={"beta_range": beta_range, "beta_schedule_type": beta_schedule_type},
        )
        samples.info["timing"] = {
            "preprocessing_ns": started - called,
            "sampling_ns": finished - started,
            "postprocessing_ns": time.perf_counter_ns() - finished,
        }
        return samples
