"""How much of a run's budget is spent, and how much effort each call gets."""

import math

from routefold.jit import clock
from routefold.solvers.budget import Budget, share_of
from routefold.solvers.exchange.params.groups import SearchParams

_PATIENT_PASSES = 20_000  # the passes of probing that a run with few calls divides among those calls
_ANNEALING_SWEEPS = 200_000  # the sweeps of one read, summed over a run. Counted calls divide them evenly
_FEWEST_SWEEPS = 4  # the sweeps of one read where calls are many or not counted, which keeps each call cheap
_MOST_SWEEPS = 100  # the most sweeps of one read, however few the calls are


class PacedBudget(Budget):
    """A budget that reports the share of it that is spent, by which the stages set their temperature.

    The stages divide what is left once the first plan is made. Without a time limit, nothing depends on the clock.
    """

    search_start = 0.0  # the clock's reading when the cycles began
    forfeited = 0.0  # the share that was skipped for lack of a QUBO to pose. It counts only without a time limit

    def spent(self, calls: int) -> float:
        """Return the share of the budget that is spent, which runs from 0 at the first cycle to 1.

        The caller passes `calls` because threads count their own, which reach `self.calls` only later.
        """
        counted = max(share_of(calls, self.max_calls), share_of(self.submissions, self.max_submissions))
        if self.time_limit is None:
            return counted + self.forfeited
        return max(counted, share_of(clock() - self.search_start, self.start + self.time_limit - self.search_start))

    @property
    def share(self) -> float:
        return min(1.0, self.spent(self.calls)) if self.calls else 0.0

    def calls_after(self, calls: int, thread: int = 0, threads: int = 1) -> float:
        """Return one thread's part of the calls that remain once `calls` have been made."""
        return math.inf if self.max_calls is None else (self.max_calls - calls + threads - 1 - thread) // threads


def patience_for(params: SearchParams, calls: float) -> float:
    """Return the most passes that one cycle may probe. The fewer the calls, the longer it tries to fill its QUBO."""
    return float(min(max(_PATIENT_PASSES / calls, params.probing.min_passes), params.probing.max_passes))


def sweeps_for(max_calls: int | None) -> int:
    """Return the number of sweeps in one read. The fewer the calls, the longer each one anneals."""
    return min(max(_ANNEALING_SWEEPS // max_calls if max_calls else 0, _FEWEST_SWEEPS), _MOST_SWEEPS)
