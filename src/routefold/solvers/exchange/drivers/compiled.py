"""The protocol of a driver, and the driver that runs our annealer inside the compiled loop."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Protocol

import numpy as np

from routefold.qubo.posed.recording import current_recorder
from routefold.solvers.exchange.drivers.recording import run_recorded_cycles
from routefold.solvers.exchange.plan.state import new_annealing, new_scratch
from routefold.solvers.exchange.qubo.cycle import run_cycles
from routefold.solvers.exchange.schedule.pace import PacedBudget
from routefold.solvers.exchange.schedule.population import Population
from routefold.solvers.exchange.schedule.stages import Stage

IDLE_PASSES = 200  # after this many passes without a QUBO, a run that has no time limit skips to its next epoch
_CUSTOMERS_A_REGION = 150  # a plan is divided into at most one region for this many customers
_STEPS = 50  # the temperature is meant to fall in at least this many steps in a stage, so that cooling is smooth
_PROBES_A_SECOND = 4e6  # a rough speed of one thread, which is used only to size those steps
_MOST_PROBES = 20_000  # the most probes in one step, during which neither the clock nor Ctrl-C is seen
_FEWEST_PROBES = 4000  # the fewest probes in one step, so that Python takes little of the time
_GROUPS_A_PROBE = 50  # this many groups of vehicles make a probe take about twice as long as one group does


class Driver(Protocol):
    """A driver runs the cycles of a population's searches, and gets samples for their QUBOs."""

    searches: int  # the number of searches that it can keep busy
    regions: int  # the number of regions into which it wants the plan divided
    epoch: float  # the share of the budget after which the plans are put together and shared out again

    def advance(
        self, population: Population, stage: Stage, budget: PacedBudget, until: float, is_shrinking: bool
    ) -> bool:
        """Run cycles until the share `until` of the budget is spent, and return whether the QUBOs ran out before.

        If `is_shrinking`, a search also stops once it has a plan that breaks no rule and fits its fleet.
        """

    def close(self) -> None:
        """Release what the driver holds, once the run is over."""


def has_shrunk(status: np.ndarray) -> bool:
    """Return whether a search has found a plan that breaks no rule and fits its fleet."""
    return bool(status["best"][0] < np.inf and status["best_used"][0] <= status["fleet"][0])


class CompiledDriver:
    """Runs one search in each thread. The threads take regions of a large plan, or copies of a small one."""

    epoch = 0.02

    def __init__(
        self,
        threads: int,
        variables: int,
        reads: int,
        schedule: np.ndarray,
        patience: float,
        customers: int,
        rng: np.random.Generator,
    ) -> None:
        self.searches, self.regions = threads, min(threads, max(1, customers // _CUSTOMERS_A_REGION))
        self._reads, self._patience = reads, patience
        self._scratch = [(new_scratch(variables), new_annealing(variables, schedule, rng)) for _ in range(threads)]
        self._stopped = threading.Event()
        self._pool = ThreadPoolExecutor(threads)  # New threads for each epoch or region would cost a millisecond.

    def close(self) -> None:
        self._pool.shutdown()

    def advance(
        self, population: Population, stage: Stage, budget: PacedBudget, until: float, is_shrinking: bool
    ) -> bool:
        self._cycles = run_cycles  # Only the first thread runs this, since no other is recorded.
        if recorder := current_recorder():
            self._cycles = partial(run_recorded_cycles, recorder, population.leading_routes())
        work = partial(self._work, population, stage, budget, until, is_shrinking, population.total("calls"))
        others: list[Future[bool]] = []
        try:
            others += (self._pool.submit(work, thread) for thread in range(1, len(population.searches)))
            return all([work(0), *(other.result() for other in others)])
        except BaseException:
            self._stopped.set()
            wait(others)
            raise

    def _work(
        self,
        population: Population,
        stage: Stage,
        budget: PacedBudget,
        until: float,
        is_shrinking: bool,
        calls_before: int,
        thread: int,
    ) -> bool:
        """Run one thread's search for `advance`, and return whether it ran out of QUBOs to pose.

        The thread assumes that the others make as many calls as it does, so that it never depends on their timing.
        """
        search, threads = population.searches[thread], len(population.searches)
        status, step = search.plan.status, (stage.end - stage.start) / _STEPS
        first_call, idle_since = int(status["calls"][0]), int(status["probes"][0])
        share = budget.calls_after(calls_before, thread, threads)
        calls = max(1, int(step * (budget.max_calls or 2**40) / threads))
        probes = int(min(_MOST_PROBES, max(_FEWEST_PROBES, step * (budget.time_limit or np.inf) * _PROBES_A_SECOND)))
        probes //= 1 + len(population.vehicles) // _GROUPS_A_PROBE
        while not self._stopped.is_set() and not (is_shrinking and has_shrunk(status)):
            made = int(status["calls"][0]) - first_call
            if (spent := budget.spent(calls_before + made * threads)) >= until or made >= share:
                break
            population.set_pace(thread, stage, spent)
            (run_cycles if thread else self._cycles)(
                search, *self._scratch[thread], self._reads, self._patience, int(min(share - made, calls)), probes
            )
            if status["calls"][0] - first_call > made:
                idle_since = int(status["probes"][0])
            elif not budget.time_limit and status["probes"][0] - idle_since >= IDLE_PASSES * len(search.plan.members):
                return True
        return False
