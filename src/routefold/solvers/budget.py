"""The limits of a search, and the ways in which it ends: by time, by calls, by a halted sampler or by Ctrl-C."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol, Self

from routefold.errors import require_positive, require_whole
from routefold.jit import clock
from routefold.problem.instance import Routes
from routefold.sampling.halt import DryRun, OutOfTime, SamplingHalted
from routefold.sampling.waiting import Wait
from routefold.solvers.solver import DEFAULT_SECONDS, Outcome, Progress

Watch = Callable[[float, float | None], None]
"""A progress callback. It gets the share of the budget that is spent, and the best feasible cost or None."""

_TRACE_STEPS = 50  # the most evenly spaced steps that a result's trace keeps, so that its size is bounded


class Watchable(Protocol):
    """A dataclass solver with this field gets a progress bar from `routefold solve`."""

    watch: Watch | None


class LimitsTime(Protocol):
    time_limit: float | None


class LimitsCalls(Protocol):
    max_calls: int | None


def require_limits(time_limit: float | None, max_calls: int | None, max_submissions: int | None = None) -> None:
    if time_limit is not None:
        require_positive("time_limit", time_limit)
    for key, limit in (("max_calls", max_calls), ("solver.max_submissions", max_submissions)):
        if limit is not None:
            require_whole(key, limit, least=0)


class Budget:
    """The limits of one run, which ends when the first of them is reached. The clock starts when this is made.

    A search runs inside `with budget:`, and adds to `budget.calls`. Ctrl-C or a halted sampler then ends the block
    without an error, and `outcome` reports it. The search does not wait for a QPU beyond the time limit.

    Args:
        time_limit: The most seconds, not counting compilation. With no limit of any kind it is 10.
        max_calls: The most calls that the search may count in `budget.calls`.
        max_submissions: The most submissions to a QPU, which the search counts in `budget.submissions`.
        watch: A callback that `note` gives the share of the budget that is spent, and the best feasible cost or None.

    Raises:
        InputError: A limit is out of its range.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        max_calls: int | None = None,
        max_submissions: int | None = None,
        watch: Watch | None = None,
    ) -> None:
        require_limits(time_limit, max_calls, max_submissions)
        is_counted = max_calls is not None or max_submissions is not None
        self.time_limit = time_limit or (None if is_counted else DEFAULT_SECONDS)
        self.max_calls, self.max_submissions, self._watch = max_calls, max_submissions, watch
        self.start, self.calls, self.submissions = clock(), 0, 0
        self.calls_per_submission = 1  # a dry run uses this to estimate the number of submissions
        self.wait, self.trace = Wait(self.time_limit, self.start), list[Progress]()
        self.interrupted = False
        self.halted: str | None = None

    def __enter__(self) -> Self:
        self.wait.__enter__()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        try:
            self.wait.__exit__()
        except KeyboardInterrupt as impatience:
            error = impatience
        if isinstance(error, DryRun):
            raise DryRun(f"{error}\n{self._dry_run_note()}") from None
        self.interrupted = isinstance(error, KeyboardInterrupt)
        if isinstance(error, SamplingHalted) and not isinstance(error, OutOfTime):
            self.halted = str(error)
        return isinstance(error, KeyboardInterrupt | SamplingHalted)

    @property
    def has_time(self) -> bool:
        return self.time_limit is None or clock() - self.start < self.time_limit

    @property
    def calls_left(self) -> float:
        return math.inf if self.max_calls is None else self.max_calls - self.calls

    @property
    def submissions_left(self) -> float:
        return math.inf if self.max_submissions is None else self.max_submissions - self.submissions

    @property
    def is_left(self) -> bool:
        """Whether every limit allows another call."""
        return self.calls_left > 0 and self.submissions_left > 0 and self.has_time

    @property
    def share(self) -> float:
        """The share of the budget that is spent, from 0 to 1, measured on the limit that is closest to its end."""
        used = self.calls, self.submissions, clock() - self.start
        return min(1.0, max(map(share_of, used, (self.max_calls, self.max_submissions, self.time_limit))))

    def note(self, cost: float | None) -> None:
        """Add a step to the trace, and report it to `watch`.

        Args:
            cost: The cost of the best feasible plan so far, or None if there is none.
        """
        self.trace.append(Progress(clock() - self.start, self.calls, cost))
        if self._watch is not None:
            self._watch(self.share, cost)

    def outcome(
        self, routes: Routes, measure: Callable[[], dict[str, Any]] = dict, vehicles: Sequence[int] | None = None
    ) -> Outcome:
        """Make the solver's answer, which also says how the run ended and holds at most 51 steps of its trace.

        The steps are evenly spread, and include the first at which the final cost was reached.

        Args:
            routes, measure: As for `Outcome`.
            vehicles: With a fleet, the number of each route's vehicle. It becomes the outcome's `route_vehicles`.

        Returns:
            The `Outcome`.
        """
        last = len(self.trace) - 1
        reached = [at for at, point in enumerate(self.trace) if point.cost == self.trace[-1].cost]
        even = range(0, last, max(1, math.ceil(last / (_TRACE_STEPS - 1))))
        trace = tuple(self.trace[at] for at in sorted({*even, *reached[:1], *reached[-1:]}))
        return Outcome(routes, measure, None, trace, self.interrupted, self.halted, vehicles)

    def _dry_run_note(self) -> str:
        if self.max_submissions is not None:
            return f"solver.max_submissions={self.max_submissions} allows that many such submissions."
        if self.max_calls is None:
            return "Such submissions are repeated until time_limit; max_calls would limit their number."
        submissions = math.ceil(self.max_calls / self.calls_per_submission)
        return f"max_calls={self.max_calls} takes about {submissions} such submissions."


def share_of(used: float, limit: float | None) -> float:
    return 0.0 if limit is None else used / limit if limit > 0 else 1.0
