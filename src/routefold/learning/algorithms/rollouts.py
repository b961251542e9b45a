"""Sampling refoldings of cuts from a network, and their log-probabilities and entropies with gradients."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch_geometric.data import Batch, Data

from routefold.learning.features.sets import OF_LEVELS
from routefold.learning.networks.network import Network, checked_graph, graph_of, outputs
from routefold.learning.networks.scorer import LearnedScorer
from routefold.problem.instance import Instance, Routes
from routefold.solvers.refolding.levels import Level
from routefold.solvers.refolding.refolder import Recorded, Refolder

_LARGEST_SCORE = 300.0  # of a logit over the noise, so that a sum of exponentials stays finite in float64


@dataclass(frozen=True)
class Rollouts:
    """One step's refoldings. Each tensor has a row for each cut, and a column for each of its refoldings.

    Args:
        cost: Of the refolding's routes. It is infinite if one of them breaks a rule.
        reward: Higher is better. Without a `reward=` of your own it is the negated cost, and finite. A cut whose
            refoldings all have the same reward teaches nothing, and has no row.
        log_probability: Of the folds and stops that it drew, in their order. It has a gradient.
        entropy: The sum of the entropies of those draws, in nats. It has a gradient.
    """

    cost: Tensor
    reward: Tensor
    log_probability: Tensor
    entropy: Tensor


class Sample(NamedTuple):
    """Refoldings of some cuts of one instance. The arrays have a row for each cut."""

    refolder: Refolder
    levels: list[Recorded]
    routes: list[Routes]
    costs: np.ndarray


class _Draws(NamedTuple):
    """What one refolding drew at one level. Links are numbered through all graphs of the batch."""

    rollout: int
    links: np.ndarray
    open_for: np.ndarray  # in how many draws each link took part
    folds: np.ndarray
    stop: float  # the score of stopping


def sample(
    instance: Instance,
    cuts: Sequence[np.ndarray],
    count: int,
    scorer: LearnedScorer,
    noise: float | None,
    rng: np.random.Generator,
) -> Sample:
    """Refolds each cut `count` times, as the solver would and without gradients."""
    refolder = Refolder(instance, scorer, noise)
    levels, routes, costs = refolder.recorded([cut for cut in cuts for _ in range(count)], rng)
    return Sample(refolder, levels, routes, costs.reshape(len(cuts), count))


def likelihoods(
    network: Network, samples: Sequence[Sample], wanted: Sequence[np.ndarray], place: Callable[[Batch], Batch]
) -> tuple[Tensor, Tensor]:
    """The log-probability and the entropy of each `wanted` refolding, from one forward pass over all their levels.

    `wanted` has a flag for each refolding of each sample, and `place` moves a batch to the network's device.
    """
    graphs, draws, links, rollouts = list[Data](), list[_Draws](), 0, 0
    for (refolder, levels, *_), flags in zip(samples, map(np.ravel, wanted)):
        numbers = rollouts + np.cumsum(flags) - 1
        for level, _, drawn, rows, parts in levels:
            if not len(taken := np.flatnonzero(flags[rows] & (parts >= 0))):
                continue
            is_used = np.bincount(parts[taken], minlength=len(level.pair_starts) - 1) > 0
            sizes = np.diff(level.pair_starts) * is_used
            firsts = links + np.cumsum(sizes) - sizes
            for row, first, size in zip(taken, firsts[parts[taken]], sizes[parts[taken]]):
                own, folds = np.arange(first, first + size), first + drawn.folds[row, : drawn.counts[row]]
                draws.append(_Draws(numbers[rows[row]], own, drawn.open_for[row, :size], folds, drawn.stops[row]))
            graphs += _graphs(network, refolder, level, is_used)
            links += sizes.sum()
        rollouts += flags.sum()
    logits = outputs(network, place(Batch.from_data_list(graphs)), int(links))[0]
    return _plackett_luce(logits, draws, samples[0].refolder.noise, int(rollouts))


def _graphs(network: Network, refolder: Refolder, level: Level, is_used: np.ndarray) -> list[Data]:
    """Of the used parts, as the scorer saw them. With compiled features that is one graph, and no `Instance`."""
    if not refolder.scores_levels:
        return [checked_graph(network, *level.graph(refolder.bridged, int(part))) for part in np.flatnonzero(is_used)]
    of_nodes, of_pairs = OF_LEVELS[type(network.feature_set)](refolder.scored, level)
    nodes = np.append(True, np.repeat(is_used, np.diff(level.node_starts)))
    links = np.repeat(is_used, np.diff(level.pair_starts))
    return [graph_of(network, of_nodes[nodes], of_pairs[links], (np.cumsum(nodes) - 1)[level.pairs[links]])]


def _plackett_luce(logits: Tensor, draws: Sequence[_Draws], noise: float, rollouts: int) -> tuple[Tensor, Tensor]:
    """Each draw follows the softmax of the options that are still open, of which one is to stop.

    A link is added to the last draw in which it took part. A sum from the right then gives each draw's options.
    """
    scores = (logits.cpu().double() / noise).clamp(-_LARGEST_SCORE, _LARGEST_SCORE)
    counts, stops = torch.tensor([each.open_for.max() for each in draws]), [[each.stop / noise] for each in draws]
    width, stop = int(counts.max()), torch.tensor(stops, dtype=scores.dtype)

    def joined(arrays: list[np.ndarray]) -> Tensor:
        return torch.from_numpy(np.concatenate(arrays))

    links = joined([each.links for each in draws])
    cells = joined([row * width + each.open_for - 1 for row, each in enumerate(draws)])

    def over_open(of_links: Tensor, of_stop: Tensor) -> Tensor:
        closing = scores.new_zeros(len(draws) * width).index_add(0, cells, of_links.index_select(0, links))
        return closing.view(-1, width).flip(1).cumsum(1).flip(1) + of_stop

    odds = scores.exp()
    total, weighted = over_open(odds, stop.exp()), over_open(odds * scores, stop.exp() * stop)
    places = joined([row * width + np.arange(len(each.folds)) for row, each in enumerate(draws)])
    chosen = stop.repeat(1, width).flatten().index_put((places,), scores[joined([each.folds for each in draws])])
    is_drawn, owners = torch.arange(width) < counts[:, None], torch.tensor([each.rollout for each in draws])
    log_probability, entropy = (
        scores.new_zeros(rollouts).index_add(0, owners, (each * is_drawn).sum(1)).float().to(logits.device)
        for each in (chosen.view(-1, width) - total.log(), total.log() - weighted / total)
    )
    return log_probability, entropy
