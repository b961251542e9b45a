"""Which of the pool's routes make up one set-partitioning QUBO, and what its samples mean."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import dimod
import numpy as np

from routefold.qubo.covers import Limits, Route, best_cover, completable, dived_cover, incidence, reduced_costs, serving
from routefold.qubo.pool_penalties import PoolPenalty
from routefold.qubo.posed.fleets import SKIPPED, FleetPoolQubo
from routefold.qubo.posed.qubo import PosedQubo
from routefold.qubo.set_partition import PoolQubo, cover_qubo
from routefold.solvers.pool import Cover
from routefold.solvers.refolding.plan import Move, PoolPlan

_KEPT_ROUTES = 1200  # the most other routes that the pool keeps within one region: those of least reduced cost
_LEAST_GAP = 1e-7  # as a share of the incumbent's cost. A smaller gap to the linear bound leaves nothing to save
_MOST_FLIPS = 16  # the mean number of bits by which the last read of a warm start differs from the incumbent
# The first and last inverse temperature of an anneal, in units of 1 / the penalty weight. Exact covers begin to form at
# the first, and at the last the anneal can no longer leave one.
_BETAS = 0.6, 5.0


class Posed(NamedTuple):
    bqm: dimod.BinaryQuadraticModel
    hints: dict[str, Any]  # extra arguments, for the samplers that accept them


@dataclass(frozen=True)
class Choice:
    """The routes that one set-partitioning QUBO chooses from. The incumbent's routes come first."""

    incumbent: Cover
    served: Cover  # the column of each route
    routes: list[Route]
    costs: np.ndarray
    reduced: np.ndarray  # the reduced cost of each route
    gap: float  # by how much the incumbent's routes cost more than the bound of the linear relaxation
    vehicles: Limits  # the most vehicles of each group that these customers may use

    @classmethod
    def among(cls, plan: PoolPlan, incumbent: Cover, max_variables: int) -> "Choice | None":
        """Select at most `max_variables` routes of the pool that could replace the `incumbent`'s.

        This returns None if the linear relaxation shows that no choice is cheaper than the incumbent. It also drops the
        routes of highest reduced cost from the pool, where the region has too many.
        """
        within = plan.pool.within(incumbent)
        whole = cls._priced(plan, incumbent, within)
        others = len(incumbent) + np.argsort(whole.reduced[len(incumbent) :], kind="stable")
        plan.pool.drop(within[number] for number in others[_KEPT_ROUTES:])
        if whole.is_settled:
            return None
        hopeful = [*range(len(incumbent)), *(k for k in others[:_KEPT_ROUTES].tolist() if whole.reduced[k] < whole.gap)]
        chosen = completable([whole.routes[number] for number in hopeful], max_variables)
        # Pricing the chosen routes again, with their own duals, gives a far better conditioned QUBO.
        choice = cls._priced(plan, incumbent, [within[hopeful[number]] for number in chosen])
        return None if choice.is_settled else choice

    @classmethod
    def _priced(cls, plan: PoolPlan, incumbent: Cover, served: Cover) -> "Choice":
        routes, costs = [plan.pool.routes[each][1] for each in served], plan.prices(served)
        vehicles = plan.limits(incumbent, served)
        reduced, bound = reduced_costs(costs, *incidence(routes), vehicles)
        return cls(incumbent, served, routes, costs, reduced, costs[: len(incumbent)].sum() - bound, vehicles)

    @property
    def is_settled(self) -> bool:
        """Whether the incumbent meets the linear bound, so that no QUBO could improve it."""
        return self.gap <= _LEAST_GAP * self.costs[: len(self.incumbent)].sum()

    def posed(self, penalty: PoolPenalty, unit: float) -> Posed:
        weight = penalty.cover_weight(self.gap, unit)
        hints = {
            "incumbent": dict.fromkeys(range(len(self.incumbent)), 1),
            "beta_range": [beta / weight for beta in _BETAS],
        }
        return Posed(cover_qubo(self.routes, self.reduced, weight, penalty.grouped).bqm, hints)

    def in_plan(self, plan: PoolPlan, penalty: PoolPenalty, unit: float) -> PosedQubo:
        """The QUBO together with the rest of the plan, so that a recorder can decode its samples into whole plans."""
        bqm, hints = self.posed(penalty, unit)
        kept = [column for column in plan.cover if column not in self.incumbent and column.group != SKIPPED]
        qubo, groups = PoolQubo(bqm, self.routes, self.reduced), []
        if plan.pool.instance.fleet is not None:
            qubo = FleetPoolQubo(bqm, self.routes, self.reduced, [column.group for column in self.served])
            groups = [column.group for column in kept]
        around = plan.pool.orders(kept), list(hints["incumbent"]), hints["beta_range"]
        return PosedQubo(qubo, None, *around, kept_groups=groups)

    def best_move(self, samples: np.ndarray) -> Move:
        """The move to the cheapest sample that serves each customer once and fits the fleet. Nothing is repaired."""
        serves = serving(self.routes)
        states = np.vstack([np.arange(len(self.routes)) < len(self.incumbent), samples > 0])
        covers = states[(states @ serves == 1).all(axis=1)]
        covers = covers[(covers.astype(int) @ self.vehicles.members.T <= self.vehicles.most).all(axis=1)]
        return Move.between(
            self.incumbent, [self.served[k] for k in np.flatnonzero(covers[np.argmin(covers @ self.costs)])]
        )

    def exact_move(self) -> Move:
        return self._move_to(best_cover(self.routes, self.costs, self.vehicles))

    def dived_move(self) -> Move:
        return self._move_to(dived_cover(self.routes, self.costs, self.vehicles))

    def warm_states(self, reads: int, seed: int) -> tuple[np.ndarray, range]:
        """Initial states for the sampler: the incumbent, and then copies of it with more and more random flips."""
        count, flips = len(self.routes), np.linspace(0, _MOST_FLIPS, reads)[:, None]
        is_flipped = np.random.default_rng(seed).random((reads, count)) < flips / count
        return ((np.arange(count) < len(self.incumbent)) ^ is_flipped).astype(np.int8), range(count)

    def _move_to(self, cover: np.ndarray | None) -> Move:
        return self.best_move(np.empty((0, len(self.routes))) if cover is None else cover[None])
