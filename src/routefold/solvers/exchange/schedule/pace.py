"""How much of a run is spent, and how much effort each call then gets."""

import math

from routefold.jit import clock
from routefold.solvers.budget import Budget, share_of
from routefold.solvers.exchange.params.groups import SearchParams

_PATIENT_PASSES = 20_000  # of probing in a whole run, which a run with few calls spreads over them
_ANNEALING_SWEEPS, _FEWEST_SWEEPS, _MOST_SWEEPS = 200_000, 4, 100  # of a read: in a whole run, and in one call


class PacedBudget(Budget):
    """The stages divide what is left once the first plan is made. Without a time limit nothing depends on the clock."""

    search_start = 0.0  # when the cycles began
    forfeited = 0.0  # the share in which there was no QUBO to pose, if no clock counts it

    def spent(self, calls: int) -> float:
        """From 0 at the first cycle to 1. Threads count their own `calls`, which reach `self.calls` only later."""
        counted = max(share_of(calls, self.max_calls), share_of(self.submissions, self.max_submissions))
        if self.time_limit is None:
            return counted + self.forfeited
        return max(counted, share_of(clock() - self.search_start, self.start + self.time_limit - self.search_start))

    @property
    def share(self) -> float:
        return min(1.0, self.spent(self.calls)) if self.calls else 0.0

    def calls_after(self, calls: int, thread: int = 0, threads: int = 1) -> float:
        """One thread's part of those that are left after so many."""
        return math.inf if self.max_calls is None else (self.max_calls - calls + threads - 1 - thread) // threads


def patience_for(params: SearchParams, calls: float) -> float:
    """The fewer the calls, the longer a cycle looks for variables to fill each one."""
    return float(min(max(_PATIENT_PASSES / calls, params.probing.min_passes), params.probing.max_passes))


def sweeps_for(max_calls: int | None) -> int:
    """The fewer the calls, the longer each one anneals."""
    return min(max(_ANNEALING_SWEEPS // max_calls if max_calls else 0, _FEWEST_SWEEPS), _MOST_SWEEPS)
