"""Learning from cost: the network refolds cuts of the oracle's plans, and makes its cheaper refoldings more likely."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Sequence
from itertools import islice
from math import comb
from statistics import fmean
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch_geometric.data import Batch

from routefold.errors import InputError, require_flag, require_number, require_whole
from routefold.learning.algorithms.rollouts import Rollouts, Sample, likelihoods, sample
from routefold.learning.fitting.graphs import CaseData, labelled_graph, targets_of
from routefold.learning.fitting.losses import Softmax
from routefold.learning.fitting.module import RoundInput, ScorerModule
from routefold.learning.networks.network import initialised, outputs
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.networks.weights import Weights, identify
from routefold.learning.oracles.oracle import Case, Figures
from routefold.learning.oracles.refolding import RefoldingOracle, drawn_examples
from routefold.learning.oracles.reward import Reward
from routefold.solvers.reference import gap
from routefold.solvers.refolding.cuts import cut_sizes

_TIE = 1e-9  # rewards that differ by less than this share are the same routes, summed in another order


class RolloutAlgorithm(ScorerModule):
    """The base of the algorithms that learn from rollouts. Subclass it and write `loss`.

    A step takes `training.batch_size` instances, cuts the plan of each several times, and refolds each cut several
    times with the network as it is then.

    Args:
        rollouts: Refoldings of each cut.
        cuts: Of each instance in a step.
        smallest_cut, largest_cut: The sizes of cuts are drawn between these, evenly on a logarithmic scale.
        rate: A factor on the optimiser's learning rate.
        reward: Scores a refolding, from a dict with its `routes`, its `cost`, whether it is `feasible`, and its `gap`
            to the cheapest of its cut. The highest is best. None, like the paper's reward, goes by cost.
        passes: How often an epoch takes each instance.
        imitation_weight: The weight of imitation's `Softmax` loss on other cuts of the same plans, which is added to
            `loss`.
        imitate_windows: Whether each instance gets only one of the two losses. One with time windows is then
            imitated, on `oracle.graphs` graphs in each step, and only one without is refolded for its costs. In a
            round that has no windows at all, every instance still gets both losses.

    Raises:
        InputError: An argument is out of its range.
    """

    def __init__(
        self,
        rollouts: int = 8,
        cuts: int = 2,
        smallest_cut: int = 10,
        largest_cut: int = 50,
        rate: float = 0.1,
        reward: Callable[[dict[str, Any]], float] | None = None,
        passes: int = 1,
        imitation_weight: float = 0.0,
        imitate_windows: bool = False,
    ) -> None:
        super().__init__(rate)
        require_whole("algorithm.rollouts", rollouts, least=2)
        require_whole("algorithm.cuts", cuts)
        require_whole("algorithm.passes", passes)
        require_number("algorithm.imitation_weight", imitation_weight)
        require_whole("algorithm.smallest_cut", smallest_cut)
        require_whole("algorithm.largest_cut", largest_cut, least=smallest_cut)
        require_flag("algorithm.imitate_windows", imitate_windows)
        if imitate_windows and not imitation_weight:
            raise InputError("algorithm.imitate_windows needs an algorithm.imitation_weight above 0")
        if reward is not None and not callable(reward):
            raise InputError(f"reward must be callable with a dict that describes a refolding, not {reward!r}")
        self.rollouts, self.cuts, self.cut_range = rollouts, cuts, (smallest_cut, largest_cut)
        self.passes, self.imitation_weight, self.imitate_windows = passes, imitation_weight, imitate_windows
        self.reward = None if type(reward) is Reward else reward

    @abstractmethod
    def loss(self, rollouts: Rollouts) -> Tensor:
        """Turn a step's refoldings into a loss.

        Args:
            rollouts: Their costs, rewards, log-probabilities and entropies, with a row for each cut.

        Returns:
            A tensor of one number to minimise.
        """

    def round_data(self, given: RoundInput) -> CaseData:
        """See `ScorerModule.round_data`."""
        assert isinstance(given.oracle, RefoldingOracle)
        initialised(self.network, self.seed)
        self._oracle, self._cases = given.oracle, [*given.training] * self.passes
        self._held_out = given.held_out
        self._splits = self.imitate_windows and any(instance.has_windows for instance, _ in given.training)
        self._seen: list[Figures] = []  # one for each step
        return CaseData(len(self._cases), given.batch_size)

    def transfer_batch_to_device(self, batch: Any, device: torch.device, dataloader_idx: int) -> Any:
        return batch

    def training_step(self, batch: Tensor, batch_idx: int) -> Tensor:
        rng = np.random.default_rng([self.round_number, *self._position(batch_idx)])
        if not all(each.isfinite().all() for each in self.network.parameters()):
            raise InputError("training diverged; lower training.learning_rate")
        refolded = imitated = cases = [self._cases[number] for number in batch.tolist()]
        if self._splits:
            refolded, imitated = ([case for case in cases if case[0].has_windows == has] for has in (False, True))
        self._seen.append({})
        loss = len(refolded) / len(cases) * self._cost_loss(refolded, rng)
        if self.imitation_weight:
            graphs = self._oracle.graphs if self._splits else 1
            loss += self.imitation_weight * len(imitated) / len(cases) * self._imitation_loss(imitated, graphs, rng)
        if not isinstance(loss, Tensor):  # there is nothing to learn, but every process must take the step
            loss = 0 * torch.stack([each.sum() for each in self.network.parameters()]).sum()
        self._seen[-1]["train_loss"] = loss.item()
        return loss

    def epoch_figures(self) -> Figures:
        """See `ScorerModule.epoch_figures`."""
        seen, self._seen = self._of_all_processes(self._seen), []
        names = "train_loss", "entropy", "rollout_gap"
        figures = {name: fmean([step[name] for step in seen if name in step] or [0.0]) for name in names}
        with torch.no_grad():  # on the same cuts in every epoch, for callbacks and schedulers that watch it
            self.network.eval()
            figures["val_loss"] = float(self._imitation_loss(self._held_out, 1, np.random.default_rng(0)))
        self.network.train()
        return figures

    def _cost_loss(self, cases: list[Case], rng: np.random.Generator) -> Tensor | float:
        """Refold cuts of these plans, and give `loss` of the rollouts. It is 0 if no cut's rollouts differ."""
        if not cases:
            return 0.0
        scorer, samples = self._scorer(), []
        for instance, history in cases:
            posed, cuts = self._oracle.cuts(instance, history, cut_sizes(*self.cut_range, self.cuts, rng), scorer, rng)
            samples.append(sample(posed, cuts, self.rollouts, scorer, self._oracle.solver.noise, rng))
        rewards = list(map(self._rewards, samples))
        differs = [np.ptp(each, axis=1) > _TIE * np.abs(each).max(axis=1) for each in rewards]
        if not any(map(np.any, differs)):
            return 0.0
        wanted = [np.repeat(each, self.rollouts) for each in differs]
        # Without dropout, so that these are the probabilities with which the refoldings were drawn.
        drawn = likelihoods(self.network.eval(), samples, wanted, self._placed)
        self.network.train()
        costs, scores = (np.vstack(each)[np.hstack(differs)] for each in ([one.costs for one in samples], rewards))
        tables = (torch.tensor(each, dtype=torch.float32, device=self.device) for each in (costs, scores))
        rollouts = Rollouts(*tables, *(each.view(costs.shape) for each in drawn))
        loss = self.loss(rollouts)
        if not isinstance(loss, Tensor) or loss.ndim or not loss.requires_grad:
            raise InputError(f"{type(self).__name__}.loss must return a tensor of one number with a gradient")
        gaps = [gap(cost, own.min()) or 0.0 for own in costs for cost in own[np.isfinite(own)]]
        self._seen[-1].update(entropy=rollouts.entropy.mean().item(), rollout_gap=fmean(gaps or [0.0]))
        return loss

    def _imitation_loss(self, cases: Sequence[Case], count: int, rng: np.random.Generator) -> Tensor | float:
        """Imitation's loss on `count` new graphs of each of these plans."""
        drawn = (islice(drawn_examples(instance, history[-1][0], rng), count) for instance, history in cases)
        if not (graphs := [labelled_graph(self.network, example) for own in drawn for example in own if example]):
            return 0.0
        batch = self._placed(Batch.from_data_list(graphs))
        return Softmax()(outputs(self.network, batch, len(batch.labels))[0], targets_of(batch, 1.0))

    def _placed(self, batch: Batch) -> Batch:
        return self._in_precision(batch.to(self.device))

    def _scorer(self) -> LearnedScorer:
        """The network as it is now. Ours then run without torch, which is several times as fast."""
        name, architecture = identify(self.network)
        if architecture is not None and name != "gnn":
            return LearnedScorer(name, Weights.of(self.network))
        return LearnedScorer(name, copy.deepcopy(self.network).cpu().float())

    def _rewards(self, refolded: Sample) -> np.ndarray:
        costs = refolded.costs
        if self.reward is None:  # a refolding that breaks a rule counts as twice the dearest of its cut
            dearest = costs.max(axis=1, keepdims=True, where=np.isfinite(costs), initial=0.0)
            return -np.minimum(costs, 2 * dearest)
        rewards = []
        for routes, cost, least in zip(
            refolded.routes, costs.ravel().tolist(), costs.min(axis=1).repeat(self.rollouts)
        ):
            is_feasible = cost < np.inf
            described = {"routes": routes, "cost": cost, "gap": gap(cost, least) if is_feasible else None}
            described |= {"feasible": is_feasible, "raw_feasible": is_feasible, "raw_violations": int(not is_feasible)}
            rewards.append(float(self.reward(described)))
            if not np.isfinite(rewards[-1]):
                raise InputError(f"reward must return a finite number, and gave {rewards[-1]} for a cost of {cost}")
        return np.reshape(rewards, costs.shape)


class Reinforce(RolloutAlgorithm):
    """REINFORCE with a shared baseline, as in POMO: it raises the mean reward of a cut's refoldings.

    Args:
        entropy_weight: Of a bonus for the entropy, which keeps the refoldings varied.
        **sampling: The arguments of `RolloutAlgorithm`.

    Raises:
        InputError: An argument is out of its range.
    """

    def __init__(self, entropy_weight: float = 0.0, **sampling: Any) -> None:
        super().__init__(**sampling)
        require_number("algorithm.entropy_weight", entropy_weight)
        self.entropy_weight = entropy_weight

    def advantages(self, rewards: Tensor) -> Tensor:
        """Say how much each refolding is to be preferred. `loss` standardises the result within each cut.

        Args:
            rewards: With a row for each cut.

        Returns:
            A tensor of the same shape.
        """
        return rewards

    def loss(self, rollouts: Rollouts) -> Tensor:
        """See `RolloutAlgorithm.loss`."""
        advantages = self.advantages(rollouts.reward)
        advantages = advantages - advantages.mean(1, keepdim=True)
        advantages = advantages / (advantages.std(1, correction=0, keepdim=True) + 1e-20)
        return -(advantages * rollouts.log_probability + self.entropy_weight * rollouts.entropy).mean()


class BestOfK(Reinforce):
    """Raises the reward of the best of `k` refoldings, since that is the one that a search keeps.

    A poor refolding then costs nothing beside a good one, so the network stays varied where variety pays.

    Args:
        k: From 2 to `rollouts`.
        **others: The arguments of `Reinforce`.

    Raises:
        InputError: An argument is out of its range.
    """

    def __init__(self, k: int = 4, **others: Any) -> None:
        super().__init__(**others)
        require_whole("algorithm.k", k, least=2)
        require_number("algorithm.k", k, most=self.rollouts)
        self.k = k

    def advantages(self, rewards: Tensor) -> Tensor:
        """By how much each refolding raises the best reward of k - 1 others, summed over every choice of those.

        See `Reinforce.advantages`.
        """
        ranked = rewards.sort(dim=1).values
        # With r refoldings below it, a refolding is the best of this many choices.
        choices = rewards.new_tensor([comb(below, self.k - 2) for below in range(rewards.shape[1])])
        return (rewards[:, :, None] - ranked[:, None, :]).clamp(min=0) @ choices
