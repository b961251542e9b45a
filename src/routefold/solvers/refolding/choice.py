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
from routefold.solvers.refolding.plan import Move, Plan

_KEPT_ROUTES = 1200  # of those within a region, by reduced cost
_LEAST_GAP = 1e-7  # as a share of the cost, under which nothing is left to save
_MOST_FLIPS = 16  # on average, in the last read of a warm start
_BETAS = 0.6, 5.0  # times the weight: from where covers begin to form, to where none can be left


class Posed(NamedTuple):
    bqm: dimod.BinaryQuadraticModel
    hints: dict[str, Any]  # for the samplers that take them


@dataclass(frozen=True)
class Choice:
    """The routes that one set-partitioning QUBO chooses from. The incumbent's routes come first."""

    incumbent: Cover
    served: Cover
    routes: list[Route]
    costs: np.ndarray
    reduced: np.ndarray
    gap: float  # from the incumbent's routes down to the linear bound
    vehicles: Limits  # the most that these customers may have

    @classmethod
    def among(cls, plan: Plan, incumbent: Cover, max_variables: int) -> "Choice | None":
        """None if the linear bound shows that no choice beats the `incumbent`. The dearest routes leave the pool."""
        within = plan.pool.within(incumbent)
        whole = cls._priced(plan, incumbent, within)
        others = len(incumbent) + np.argsort(whole.reduced[len(incumbent) :], kind="stable")
        plan.pool.drop(within[number] for number in others[_KEPT_ROUTES:])
        if whole.is_settled:
            return None
        hopeful = [*range(len(incumbent)), *(k for k in others[:_KEPT_ROUTES].tolist() if whole.reduced[k] < whole.gap)]
        chosen = completable([whole.routes[number] for number in hopeful], max_variables)
        # The duals of the smaller problem leave its costs far better conditioned.
        choice = cls._priced(plan, incumbent, [within[hopeful[number]] for number in chosen])
        return None if choice.is_settled else choice

    @classmethod
    def _priced(cls, plan: Plan, incumbent: Cover, served: Cover) -> "Choice":
        routes, costs = [plan.pool.routes[each][1] for each in served], plan.prices(served)
        vehicles = plan.limits(incumbent, served)
        reduced, bound = reduced_costs(costs, *incidence(routes), vehicles)
        return cls(incumbent, served, routes, costs, reduced, costs[: len(incumbent)].sum() - bound, vehicles)

    @property
    def is_settled(self) -> bool:
        return self.gap <= _LEAST_GAP * self.costs[: len(self.incumbent)].sum()

    def posed(self, penalty: PoolPenalty, unit: float) -> Posed:
        weight = penalty.cover_weight(self.gap, unit)
        hints = {
            "incumbent": dict.fromkeys(range(len(self.incumbent)), 1),
            "beta_range": [beta / weight for beta in _BETAS],
        }
        return Posed(cover_qubo(self.routes, self.reduced, weight, penalty.grouped).bqm, hints)

    def in_plan(self, plan: Plan, penalty: PoolPenalty, unit: float) -> PosedQubo:
        """The QUBO with the plan's other routes, for a recorder."""
        bqm, hints = self.posed(penalty, unit)
        kept = [column for column in plan.cover if column not in self.incumbent and column.group != SKIPPED]
        qubo, groups = PoolQubo(bqm, self.routes, self.reduced), []
        if plan.pool.instance.fleet is not None:
            qubo = FleetPoolQubo(bqm, self.routes, self.reduced, [column.group for column in self.served])
            groups = [column.group for column in kept]
        around = plan.pool.orders(kept), list(hints["incumbent"]), hints["beta_range"]
        return PosedQubo(qubo, None, *around, kept_groups=groups)

    def best_move(self, samples: np.ndarray) -> Move:
        """To the cheapest sample that serves each customer once, within the fleet. Nothing is repaired."""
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
        """The incumbent, and for each further read the incumbent with a few random flips, so that the reads differ."""
        count, flips = len(self.routes), np.linspace(0, _MOST_FLIPS, reads)[:, None]
        is_flipped = np.random.default_rng(seed).random((reads, count)) < flips / count
        return ((np.arange(count) < len(self.incumbent)) ^ is_flipped).astype(np.int8), range(count)

    def _move_to(self, cover: np.ndarray | None) -> Move:
        return self.best_move(np.empty((0, len(self.routes))) if cover is None else cover[None])
