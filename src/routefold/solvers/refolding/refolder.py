"""The recreate step. Many cuts are refolded in one batch, so that the scorer is called once for each level."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from routefold.coarsening.scorer import Scorer, checked_scores, gives_probabilities
from routefold.errors import require_positive, require_whole
from routefold.problem.arrays import FleetArrays, fleet_arrays
from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.problem.neighbours import WAIT_WEIGHT, cost_per_time, nearest
from routefold.problem.segments import route_costs
from routefold.problem.tours import to_routes, to_tour
from routefold.protocols import offers
from routefold.solvers.refolding.folds import Drawing, Draws, draw_folds
from routefold.solvers.refolding.levels import NEIGHBOURS, Level, as_scored, level_of
from routefold.solvers.refolding.roads import with_shortcuts
from routefold.solvers.refolding.rollouts import Rollout, Step

_SHARE = 0.34  # the share of a cut's nodes that is folded before the rest is scored again
# The most nodes in a batch for `Scorer.score`, since the batch's travel matrix grows with their square.
_MOST_NODES = 800
_MOST_LOOKED_UP = 400  # up to this many nodes, reading a leg from a matrix is faster than computing it
_NETWORK = Drawing(noise=0.7, share=_SHARE, stop=-7.0, is_relative=False)  # noise and stop are in log-odds
_HAND_MADE = Drawing(noise=0.2, share=_SHARE, stop=-1.0, is_relative=True)  # in units of `short_leg`

LevelScorer = Callable[[FleetArrays, Level], np.ndarray]


class ScoresLevels(Protocol):
    """A scorer that may be able to score a `Level` directly, which is faster than making an `Instance` of it."""

    @property
    def level_scorer(self) -> LevelScorer | None:
        """A function that returns a level's logits, or None. Each part must be scored as if it were alone."""

    @property
    def takes_threads(self) -> bool:
        """Whether several threads may call `level_scorer` at once, with scores that do not depend on the batch."""


class Recorded(NamedTuple):
    """The record of one level of a batch of refoldings."""

    level: Level
    scores: np.ndarray
    draws: Draws
    rows: np.ndarray  # the numbers of the refoldings that reached it
    parts: np.ndarray  # the part of the level that each of them has, or -1 if it has nothing left to fold


class Refolder:
    """Folds the runs of a cut into routes again, by sampling links according to a scorer's scores.

    Args:
        instance: The unfolded instance.
        scorer: Any `Scorer`.
        noise: The scale of the Gumbel noise. None is 0.7 on a network's log-odds, and 0.2 short legs on a hand-made
            scorer's scores. A short leg is the mean cost from a customer to its nearest successor.
    """

    def __init__(self, instance: Instance, scorer: Scorer, noise: float | None = None) -> None:
        self.instance, self.scorer, self.unit = instance, scorer, short_leg(instance)
        self._is_network = gives_probabilities(scorer)
        self._fast = scorer.level_scorer if offers(scorer, ScoresLevels) else None
        self._takes_threads = offers(scorer, ScoresLevels) and scorer.takes_threads
        drawing = _NETWORK if self._is_network else _HAND_MADE
        self._drawing = drawing if noise is None else drawing._replace(noise=float(noise))
        self.bridged, self._exact = instance.bridged(), fleet_arrays(instance)
        self._fleet, self.scored = _looked_up(with_shortcuts(self._exact)), _looked_up(as_scored(self.bridged))
        self._wait_weight = WAIT_WEIGHT * cost_per_time(instance)
        self.noise, self.scores_levels = self._drawing.noise, self._fast is not None

    def refold(
        self,
        cuts: Sequence[np.ndarray],
        rng: np.random.Generator,
        noise: float = 1.0,
        groups: np.ndarray | None = None,
        helpers: Sequence[Executor] = (),
    ) -> list[Routes]:
        """Refold each cut once, level by level, until no link is left or the refolding chooses to stop.

        Consecutive cuts that are equal are scored only once, for as long as they stay equal.

        Args:
            cuts: One array for each cut, which holds the customers of each run, followed by a 0.
            rng: The generator of the noise.
            noise: A factor on the refolder's own noise.
            groups: A mask of the vehicle groups. Runs are joined only if one of these groups can serve the result. None
                allows all groups.
            helpers: Executors for further threads, which change no result. They are used only if the scorer
                `takes_threads`.

        Returns:
            The routes of each cut.
        """
        tours, seeds, fleet = _padded(cuts), _seeds(len(cuts), rng), self._fleet
        if groups is not None:  # a negative capacity rules the other groups out
            fleet = fleet._replace(capacity=np.where(groups[:, None], fleet.capacity, -1.0))
        drawing = self._drawing._replace(noise=self._drawing.noise * noise)
        levels = partial(self._levels, fleet, drawing, tours, seeds, self._scores)
        nodes = np.array([len(cut) for cut in cuts]) - np.count_nonzero(tours, axis=1)
        if self._fast is None:
            for batch in np.unique(batches := np.cumsum(nodes) // _MOST_NODES):
                list(levels(np.flatnonzero(batches == batch)))
        else:
            helpers = helpers if self._takes_threads else ()
            own, *others = _dealt(tours, nodes, 1 + len(helpers))
            waiting = [helper.submit(list, levels(rows)) for helper, rows in zip(helpers, others)]
            list(levels(own))
            for each in waiting:
                each.result()
        return [to_routes(tour[: len(cut)]) for tour, cut in zip(tours, cuts)]

    def rollouts(self, cut: np.ndarray, count: int, rng: np.random.Generator) -> list[Rollout]:
        """Refold one cut several times, and record each refolding.

        Args:
            cut: An array that holds the customers of each run, followed by a 0.
            count: The number of refoldings.
            rng: The generator of the noise.

        Returns:
            A `Rollout` for each refolding.

        Raises:
            InputError: `count` is below 1, or the noise is 0, which leaves nothing to chance.
        """
        require_whole("count", count)
        (levels, plans, costs), steps = self.recorded([cut] * count, rng), [list[Step]() for _ in range(count)]
        for level, scores, draws, rows, parts in levels:
            graphs = [level.graph(self.bridged, part) for part in range(parts.max() + 1)]
            for number in np.flatnonzero(parts >= 0):
                own = scores[slice(*level.pair_starts[parts[number] : parts[number] + 2])]
                open_for, folds = draws.open_for[number, : len(own)], draws.folds[number, : draws.counts[number]]
                chosen = np.append(folds, len(own))[: open_for.max()]
                is_open = np.arange(len(chosen))[:, None] < np.append(open_for, len(chosen))
                (graph, pairs), options = graphs[parts[number]], np.append(own, draws.stops[number])
                steps[rows[number]].append(Step(graph, pairs, options, self.noise, chosen, is_open))
        return list(map(Rollout, steps, plans, costs.tolist()))

    def recorded(
        self, cuts: Sequence[np.ndarray], rng: np.random.Generator
    ) -> tuple[list[Recorded], list[Routes], np.ndarray]:
        """Refold each cut once, and record all levels as arrays. That is much faster than `rollouts`.

        Args:
            cuts, rng: As for `refold`.

        Returns:
            A record of each level for the whole batch, the routes of each refolding, and the cost of each refolding.
        """
        require_positive("a rollout's noise", self.noise)
        tours, rows = _padded(cuts), np.arange(len(cuts))
        levels = list(self._levels(self._fleet, self._drawing, tours, _seeds(len(cuts), rng), self._alone, rows))
        plans = [to_routes(tour[: len(cut)]) for tour, cut in zip(tours, cuts)]
        return levels, plans, self._costs(plans)

    def _levels(
        self,
        fleet: FleetArrays,
        drawing: Drawing,
        tours: np.ndarray,
        seeds: np.ndarray,
        score: Callable[[Level], np.ndarray],
        rows: np.ndarray,
    ) -> Iterator[Recorded]:
        """Fold these rows of `tours` in place, and yield the record of each level."""
        while len(rows):
            level, parts = level_of(fleet, tours, rows, NEIGHBOURS, self._wait_weight)
            if not len(level.pairs):
                return
            scores = score(level).astype(np.float64)
            draws = draw_folds(fleet, level, scores, drawing, tours, seeds, rows, parts)
            yield Recorded(level, scores, draws, rows, parts)
            rows = rows[draws.counts > 0]

    def _scores(self, level: Level, part: int | None = None) -> np.ndarray:
        if self._fast is not None:
            return self._fast(self.scored, level)
        scores = checked_scores(self.scorer, *level.graph(self.bridged, part))
        return special.logit(np.clip(scores, 1e-12, 1 - 1e-12)) if self._is_network else scores / self.unit

    def _alone(self, level: Level) -> np.ndarray:
        """Score each part of the level as a graph of its own, so that its scores do not depend on the batch."""
        parts = [None] if self._fast else range(len(level.node_starts) - 1)
        return np.concatenate([self._scores(level, part) for part in parts])

    def _costs(self, plans: list[Routes]) -> np.ndarray:
        tour = to_tour([route for routes in plans for route in routes])
        starts = np.append(0, np.flatnonzero(tour == DEPOT)[:-1] + 1)
        skipped = np.add.reduceat(np.where(tour == DEPOT, 0.0, self._exact.skip_penalty[tour]), starts)
        of_routes = np.minimum(route_costs(self._exact, tour).min(axis=1), skipped)
        return np.bincount(np.repeat(np.arange(len(plans)), list(map(len, plans))), of_routes)


def short_leg(instance: Instance) -> float:
    """The mean cost from a customer to its nearest successor: the unit of noise and of static penalties."""
    bridged = instance.bridged()
    costs = bridged.cost.between(np.arange(1, instance.nodes), nearest(bridged, 1)[1:, 0])
    return float(costs.mean()) or float(bridged.cost.between(DEPOT, np.arange(instance.nodes)).mean()) or 1.0


def first_level(instance: Instance, cuts: Sequence[np.ndarray]) -> Level:
    """The level with which a refolding of these cuts would begin."""
    fleet, weight = with_shortcuts(fleet_arrays(instance)), WAIT_WEIGHT * cost_per_time(instance)
    return level_of(fleet, _padded(cuts), np.arange(len(cuts)), NEIGHBOURS, weight)[0]


def _looked_up(fleet: FleetArrays) -> FleetArrays:
    """Precompute the matrices of time and cost, if the instance is small enough for that to be faster."""
    if len(fleet.ready) > _MOST_LOOKED_UP:
        return fleet
    travel, cost = (legs._replace(matrix=legs.to_matrix()) for legs in (fleet.travel, fleet.cost))
    return fleet._replace(travel=travel, cost=cost)


def _padded(cuts: Sequence[np.ndarray]) -> np.ndarray:
    tours = np.zeros((len(cuts), max(map(len, cuts))), np.int64)
    for tour, cut in zip(tours, cuts):
        tour[: len(cut)] = cut
    return tours


def _seeds(count: int, rng: np.random.Generator) -> np.ndarray:
    return rng.integers(2**64, size=count, dtype=np.uint64)


def _dealt(tours: np.ndarray, nodes: np.ndarray, threads: int) -> list[np.ndarray]:
    """Split the rows among the threads. Equal rows stay together, and each cut goes to the least busy thread."""
    if threads == 1:
        return [np.arange(len(tours))]
    cut = np.cumsum(np.append(False, (tours[1:] != tours[:-1]).any(axis=1)))
    work, busy, thread = np.bincount(cut, nodes).tolist(), [0.0] * threads, np.empty(cut[-1] + 1, np.int64)
    for number in sorted(range(len(work)), key=lambda number: -work[number]):
        thread[number] = least = busy.index(min(busy))
        busy[least] += work[number]
    return [np.flatnonzero(thread[cut] == each) for each in range(threads)]
