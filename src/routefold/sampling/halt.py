"""How a sampler says that it cannot go on."""

from collections.abc import Sequence

import dimod


class SamplingHalted(Exception):
    """The budget is spent, the problem does not fit, or the device failed. `samples` came in before that."""

    sample_sets: Sequence[dimod.SampleSet | None] = ()  # of a submission of several models: what came in for each

    def __init__(self, message: str, samples: dimod.SampleSet | None = None) -> None:
        super().__init__(message)
        self.samples = samples


class OutOfTime(SamplingHalted):
    """The time limit ended a wait, or left no time to submit. For a search that is its ordinary end.

    Args:
        message: Why.
        samples: Those that came in before.
    """


class DryRun(SamplingHalted):
    """Raised in place of the first submission. The message is the estimate of what it would cost."""
