"""What drives the cycles, and the driver that keeps our annealer inside the compiled loop."""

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

IDLE_PASSES = 200  # without a QUBO, after which a run that has no time limit skips to its next epoch
_CUSTOMERS_A_REGION = 150  # at least
_STEPS = 50  # of temperature in a stage, at least
_PROBES_A_SECOND = 4e6  # about; it only sizes the steps
_MOST_PROBES = 20_000  # in one step, during which neither the clock nor Ctrl-C is seen
_FEWEST_PROBES = 4000  # in one step, lest Python take much of the time
_GROUPS_A_PROBE = 50  # so many kinds of vehicle add about as much time to a probe as it takes with one


class Driver(Protocol):
    searches: int  # that it can keep busy
    regions: int  # into which it would have the plan divided
    epoch: float  # the share of the budget after which the plans are put together and shared out again

    def advance(
        self, population: Population, stage: Stage, budget: PacedBudget, until: float, is_shrinking: bool
    ) -> bool:
        """Go on until that share of the budget is spent. Returns whether there was nothing left to pose."""

    def close(self) -> None:
        """The run is over."""


def has_shrunk(status: np.ndarray) -> bool:
    return bool(status["best"][0] < np.inf and status["best_used"][0] <= status["fleet"][0])


class CompiledDriver:
    """Threads take regions of a large plan, and copies of a small one."""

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
        self._pool = ThreadPoolExecutor(threads)  # starting them for each epoch or region would cost a millisecond

    def close(self) -> None:
        self._pool.shutdown()

    def advance(
        self, population: Population, stage: Stage, budget: PacedBudget, until: float, is_shrinking: bool
    ) -> bool:
        self._cycles = run_cycles  # of the first thread, which alone is recorded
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
        """A thread assumes that the others keep pace with it, so that it never depends on their timing."""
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
