"""The two drivers of the same stages: a compiled loop around our annealer, and a Python loop around any sampler."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import dimod
import numpy as np

from routefold.sampling.calls import accepted, arguments, columns
from routefold.sampling.metropolis import Model
from routefold.sampling.usage import QpuUsage
from routefold.sampling.vectors import LANES
from routefold.solvers.multilevel.cycle import pose_apart, run_cycles, settle
from routefold.solvers.multilevel.state import Scratch, Search, new_annealing, new_scratch

# For samplers that take a number of sweeps but not our schedule.
_PLAIN_SWEEPS = 64
_GREEDY_BETA = 1e9
_MOST_SAMPLES = 1024


class Driver(Protocol):
    places: int  # QUBOs that it samples at once

    def advance(self, search: Search, calls: int, cycles: int) -> None:
        """Go on until about `calls` more QUBOs are sampled, or `cycles` more are tried."""


class CompiledDriver:
    places = 1

    def __init__(self, max_variables: int, reads: int, temperatures: np.ndarray, rng: np.random.Generator) -> None:
        """With no reads, the assignment optimum stands in for the annealer's samples."""
        self.work, self.reads = new_scratch(max_variables), reads
        self.annealing = new_annealing(max_variables, temperatures, rng)

    def advance(self, search: Search, calls: int, cycles: int) -> None:
        run_cycles(search, self.work, self.annealing, self.reads, calls, cycles)


@dataclass
class SamplerDriver:
    """A sampler with `sample_together` gets as many QUBOs at once as it has `places`. They share no cut."""

    sampler: dimod.Sampler
    max_variables: int
    reads: int
    temperatures: np.ndarray
    reverse: bool
    rng: np.random.Generator
    usage: QpuUsage = field(default_factory=QpuUsage)

    def __post_init__(self) -> None:
        self.packs = hasattr(self.sampler, "sample_together")
        self.places = max(1, self.sampler.places(self.max_variables)) if self.packs else 1
        self._desks = [new_scratch(self.max_variables) for _ in range(self.places)]
        self._model = new_annealing(self.max_variables, self.temperatures, self.rng).model
        offered: dict[str, Any] = {"num_reads": self.reads, "num_sweeps": _PLAIN_SWEEPS, "seed": 0}
        if "beta_schedule" in accepted(self.sampler):
            betas = 1 / np.maximum(self.temperatures, 1 / _GREEDY_BETA)
            offered |= {"num_sweeps": len(betas), "beta_schedule_type": "custom", "beta_schedule": betas}
        self._arguments = arguments(self.sampler, offered, {})

    def advance(self, search: Search, calls: int, cycles: int) -> None:
        """One submission."""
        desks, bqms = [], []
        for work in self._desks[:calls]:
            if not pose_apart(search, work, self._model, cycles):
                break
            desks.append(work)
            bqms.append(_as_bqm(self._model, work))
        search.plan.nodes["cut"] = 0
        for work, bqm, samples in zip(desks, bqms, self._sample(bqms, desks) if bqms else []):
            self.usage.add(samples)
            settle(search, work, *_as_blocks(samples, bqm), work is not desks[0])

    def _sample(self, bqms: list[dimod.BinaryQuadraticModel], desks: list[Scratch]) -> list[dimod.SampleSet]:
        options = dict(self._arguments)
        if "seed" in options:
            options["seed"] = int(self.rng.integers(2**31))
        states = [_todays_state(work) for work in desks] if self.reverse else None
        if self.packs:
            return self.sampler.sample_together(bqms, initial_states=states, **options)
        return [self.sampler.sample(bqms[0], **options, **({"initial_state": states[0]} if states else {}))]


def _as_bqm(model: Model, work: Scratch) -> dimod.BinaryQuadraticModel:
    variables = work.trial["links"][0]
    rows = np.repeat(np.arange(variables), np.diff(model.starts[: variables + 1]))
    neighbours, couplings = model.neighbours[: len(rows)].astype(np.int64), model.couplings[: len(rows)]
    once = rows < neighbours
    quadratic = rows[once], neighbours[once], couplings[once].astype(float)
    return dimod.BinaryQuadraticModel.from_numpy_vectors(model.linear[:variables].astype(float), quadratic, 0, "BINARY")


def _todays_state(work: Scratch) -> dict[int, int]:
    links = work.links[: work.trial["links"][0]]
    return dict(enumerate((links["out"] == links["into"]).astype(int).tolist()))


def _as_blocks(samples: dimod.SampleSet, bqm: dimod.BinaryQuadraticModel) -> tuple[np.ndarray, int]:
    """The lowest samples as the kernel's states, (blocks, variables), and how many they are."""
    values = columns(samples, bqm)[np.argsort(samples.record.energy, kind="stable")[:_MOST_SAMPLES]]
    padded = np.pad(values > 0, ((0, -len(values) % LANES), (0, 0)))
    packed = np.packbits(padded.T, axis=1, bitorder="little")
    return np.ascontiguousarray(packed).view(np.uint64).T.copy(), len(values)
