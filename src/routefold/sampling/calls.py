"""Calling any dimod sampler."""

import inspect
from collections.abc import Mapping
from typing import Any

import dimod
import numpy as np

from routefold.errors import InputError
from routefold.protocols import offers
from routefold.sampling.abilities import Connects, NeedsTime, SamplesTogether, UsesGauges, Wraps


def accepted(sampler: dimod.Sampler) -> set[str]:
    """The arguments of `sample`. Some samplers take a seed without listing it."""
    named = list(inspect.signature(sampler.sample).parameters.values())[1:]
    return set(sampler.parameters) | {p.name for p in named if p.kind is not p.VAR_KEYWORD}


def arguments(sampler: dimod.Sampler, offered: Mapping[str, Any], required: Mapping[str, Any]) -> dict[str, Any]:
    """Of `offered`, what the sampler understands. It must understand all of `required`, which wins."""
    known = accepted(sampler)
    if unknown := sorted(set(required) - known):
        raise InputError(
            f"{type(sampler).__name__} has no parameter {', '.join(unknown)}; "
            f"it has: {', '.join(sorted(known)) or 'none'}"
        )
    return {**{name: value for name, value in offered.items() if name in known}, **required}


def connect(sampler: dimod.Sampler) -> None:
    """For a solver's `prepare`: reaching a QPU is set-up, and no part of the solver's time."""
    if offers(sampler, Connects):
        sampler.prepare()


def submissions_a_call(sampler: dimod.Sampler) -> int:
    return max(1, sampler.gauges) if offers(sampler, UsesGauges) else 1


def is_chip(sampler: dimod.Sampler) -> bool:
    """Whether it takes several QUBOs in one submission."""
    return offers(sampler, SamplesTogether)


def leap_category(sampler: dimod.Sampler) -> str | None:
    """`hybrid` or `qpu` if the sampler, or one that it wraps, is such a solver of D-Wave's service, which charges."""
    if is_chip(sampler):
        return "qpu"
    properties = getattr(sampler, "properties", None) or {}
    if properties.get("category") == "hybrid" or "minimum_time_limit" in properties or offers(sampler, NeedsTime):
        return "hybrid"
    if properties.get("category") == "qpu":
        return "qpu"
    return next(filter(None, map(leap_category, sampler.children)), None) if offers(sampler, Wraps) else None


def require_reversible(sampler: dimod.Sampler) -> None:
    if "initial_state" not in accepted(sampler):
        raise InputError("solver.reverse needs sampler=qpu or sampler=qpu_simulated")


def sampler_seed(*entropy: int) -> int:
    """A seed below 2^31, as dwave-samplers needs."""
    return int(np.random.SeedSequence(entropy).generate_state(1)[0] >> 1)


def columns(samples: dimod.SampleSet, bqm: dimod.BinaryQuadraticModel) -> np.ndarray:
    """The samples with their columns in the order of the model's variables."""
    if not len(samples):
        raise RuntimeError("the sampler returned no samples")
    if samples.variables.is_range and bqm.variables.is_range:
        return samples.record.sample
    return samples.record.sample[:, [samples.variables.index(variable) for variable in bqm.variables]]


class WithOptions(dimod.ComposedSampler):
    """A sampler that always gets these further arguments."""

    def __init__(self, child: dimod.Sampler, options: dict[str, Any]) -> None:
        self._child, self._options = child, options

    @property
    def children(self) -> list[dimod.Sampler]:
        return [self._child]

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in accepted(self._child)}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(self, bqm: dimod.BinaryQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        return self._child.sample(bqm, **parameters | self._options)
