"""How much of a run is spent, and the temperature that goes with it."""

import math
from dataclasses import dataclass

from routefold.jit import clock
from routefold.solvers.multilevel.tuning import Tuning

_STEPS = 400  # of temperature in a run, about
_MOST_CYCLES = 2000  # in one step, during which neither the clock nor Ctrl-C is seen


@dataclass
class Budget:
    """Ends at whichever limit comes first. Without a time limit nothing depends on the clock."""

    time_limit: float | None
    max_calls: int | None
    start: float
    search_start: float = 0.0  # when the cycles began

    def spent(self, calls: int) -> float:
        """From 0 at the first cycle to 1."""
        by_calls = 0.0 if self.max_calls is None else calls / self.max_calls if self.max_calls else 1.0
        if self.time_limit is None:
            return by_calls
        available = self.start + self.time_limit - self.search_start
        return max(by_calls, (clock() - self.search_start) / available if available > 0 else 1.0)

    def share(self, calls: int, thread: int, threads: int) -> float:
        """One thread's part of the calls that are left."""
        return math.inf if self.max_calls is None else (self.max_calls - calls + threads - 1 - thread) // threads

    @property
    def step_calls(self) -> int:
        return _MOST_CYCLES if self.max_calls is None else max(16, self.max_calls // _STEPS)

    @property
    def step_cycles(self) -> int:
        return _MOST_CYCLES if self.time_limit is None else int(min(_MOST_CYCLES, 50 + 400 * self.time_limit))

    def expected_calls(self, calls: int) -> float:
        if self.time_limit is None:
            return self.max_calls or math.inf
        return calls / max(self.spent(calls), 1e-9)


def temperature(tuning: Tuning, spent: float, calls_per_customer: float) -> float:
    """In typical links. A short run has no time to recover from a hot start, so it stays cooler."""
    warmth = min(1.0, calls_per_customer / tuning.ample_calls) ** tuning.warmth
    return warmth * tuning.hot * (tuning.cold / tuning.hot) ** spent
