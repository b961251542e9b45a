"""What a sampler may offer beyond dimod's interface. It need not inherit from these protocols."""

from typing import Any, Protocol

import dimod


class Connects(Protocol):
    def prepare(self, max_variables: int | None = None) -> None:
        """Reach the device, and get ready for models of this size. Solvers call it before their clock starts."""


class Closes(Protocol):
    def close(self) -> None:
        """End the connection. Whoever built the sampler calls it."""


class SamplesTogether(Protocol):
    def places(self, variables: int) -> int:
        """How many fully connected models of this size fit in one submission."""

    def sample_together(self, bqms: list[dimod.BinaryQuadraticModel], **parameters: Any) -> list[dimod.SampleSet]:
        """Sample the models in as few submissions as hold them."""


class FillsBatches(Protocol):
    def batch(self, max_variables: int) -> Any:
        """An empty submission, which has `add(bqm, initial_state) -> bool` and `submit(**parameters) -> Future`."""


class SubmitsAhead(Protocol):
    in_flight: int  # submissions that may be unanswered at once


class UsesGauges(Protocol):
    gauges: int  # random spin reversals of each call. Each counts as a submission


class KeepsWait(Protocol):
    keeps_wait: bool  # its presence says that a call ends at the limit of the `Wait` around it


class PrefersSize(Protocol):
    preferred_variables: int  # the size of QUBO that refolding poses by default


class LimitsSize(Protocol):
    max_variables: int | None  # `benchmark` skips larger QUBOs


class NeedsTime(Protocol):
    def min_time_limit(self, bqm: dimod.BinaryQuadraticModel) -> float:
        """The least seconds that a call is charged, as Leap's hybrid samplers say. `benchmark` repeats no such call."""


class Wraps(Protocol):
    children: list[dimod.Sampler]  # that it passes its calls to, as dimod's composites do
