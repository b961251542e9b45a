"""What stands in for the quantum anneal: thermal annealing of a slightly wrong problem."""

from dataclasses import dataclass

import numpy as np

from routefold.errors import require_number, require_positive
from routefold.sampling.hardware.chips.ising import Ising
from routefold.sampling.lanes import LaneSampler

# As large as the strongest coupling, so that chains still move when the anneal begins.
START_TEMPERATURE = 2.0


@dataclass(frozen=True)
class Physics:
    """Energies are in device units, in which the largest positive coupling is 1."""

    control_error: float
    temperature: float
    sweeps_per_microsecond: float

    def __post_init__(self) -> None:
        require_number("control_error", self.control_error)
        require_positive("temperature", self.temperature, most=START_TEMPERATURE)
        require_number("sweeps_per_microsecond", self.sweeps_per_microsecond)

    def anneal(
        self,
        problem: Ising,
        schedule: list[list[float]],
        reads: int,
        start: np.ndarray | None,
        seed: int | None,
    ) -> np.ndarray:
        """A row of spins for each read. The control error is drawn once, as the chip is programmed once."""
        rng = np.random.default_rng(seed)
        if not self.sweeps_per_microsecond:
            spins = np.array([-1, 1], dtype=np.int8)
            return rng.choice(spins, (reads, problem.size)) if start is None else np.tile(start, (reads, 1))
        programmed = Ising(
            rng.normal(problem.fields, self.control_error),
            problem.pairs,
            rng.normal(problem.couplings, self.control_error),
        )
        starts = None if start is None else (np.tile(start, (reads, 1)), range(problem.size))
        samples = LaneSampler().sample(
            programmed.to_bqm(),
            num_reads=reads,
            beta_schedule_type="custom",
            beta_schedule=1 / self.temperatures(schedule),
            initial_states=starts,
            seed=int(rng.integers(2**31)),
            # Studies already keep every core busy with workers.
            num_threads=1,
        )
        return samples.record.sample[:, np.argsort(np.fromiter(samples.variables, dtype=np.int64))]

    def temperatures(self, schedule: list[list[float]]) -> np.ndarray:
        """One for each sweep, falling geometrically as the anneal fraction goes from 0 to 1."""
        times, fractions = np.array(schedule, dtype=float).T
        sweeps = max(1, round(times[-1] * self.sweeps_per_microsecond))
        fraction = np.interp(times[-1] * np.arange(1, sweeps + 1) / sweeps, times, fractions)
        return START_TEMPERATURE * (self.temperature / START_TEMPERATURE) ** fraction
