"""How much of a run is spent."""

import math
from dataclasses import dataclass, field

from routefold.jit import clock
from routefold.sampling.waiting import Wait
from routefold.solvers.exchange.params.groups import SearchParams

_PATIENT_PASSES = 20_000  # of probing in a whole run, which a run with few calls spreads over them
_ANNEALING_SWEEPS, _FEWEST_SWEEPS, _MOST_SWEEPS = 200_000, 4, 100  # of a read: in a whole run, and in one call


@dataclass
class Budget:
    """Ends at whichever limit comes first. Without a time limit nothing depends on the clock."""

    time_limit: float | None
    max_calls: int | None
    max_submissions: int | None
    start: float
    search_start: float = 0.0  # when the cycles began
    submissions: int = 0  # so far
    forfeited: float = 0.0  # the share in which there was no QUBO to pose, if no clock counts it
    wait: Wait = field(init=False)  # for a QPU's answers

    def __post_init__(self) -> None:
        self.wait = Wait(self.time_limit, self.start)

    def spent(self, calls: int) -> float:
        """From 0 at the first cycle to 1."""
        counted = max(_share(calls, self.max_calls), _share(self.submissions, self.max_submissions))
        if self.time_limit is None:
            return counted + self.forfeited
        return max(counted, _share(clock() - self.search_start, self.start + self.time_limit - self.search_start))

    def calls_left(self, calls: int, thread: int = 0, threads: int = 1) -> float:
        """One thread's part of them."""
        return math.inf if self.max_calls is None else (self.max_calls - calls + threads - 1 - thread) // threads

    @property
    def submissions_left(self) -> float:
        return math.inf if self.max_submissions is None else self.max_submissions - self.submissions


def patience_for(params: SearchParams, calls: float) -> float:
    """The fewer the calls, the longer a cycle looks for variables to fill each one."""
    return float(min(max(_PATIENT_PASSES / calls, params.probing.min_passes), params.probing.max_passes))


def sweeps_for(max_calls: int | None) -> int:
    """The fewer the calls, the longer each one anneals."""
    return min(max(_ANNEALING_SWEEPS // max_calls if max_calls else 0, _FEWEST_SWEEPS), _MOST_SWEEPS)


def _share(used: float, limit: float | None) -> float:
    return 0.0 if limit is None else used / limit if limit > 0 else 1.0
