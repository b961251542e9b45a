"""The paper's oracle: fold in several ways, run each through the pipeline, and imitate the best."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, ClassVar

import numpy as np

from routefold.coarsening.folding import Folding
from routefold.coarsening.midpoint import MidpointCoarsening
from routefold.coarsening.scorer import Scorer, Setting
from routefold.coarsening.scorers import TUNED, HeuristicScorer, SavingsScorer
from routefold.errors import require_number, require_whole
from routefold.jit import clock
from routefold.learning.oracles.oracle import Candidates, Example, History, completed, marked
from routefold.learning.oracles.reward import Reward
from routefold.problem.checker import check
from routefold.problem.instance import Instance
from routefold.solvers.pipeline import PipelineSolver
from routefold.solvers.reference import gap

SWEEP: tuple[tuple[Scorer, Setting], ...] = (
    *TUNED.values(),
    (HeuristicScorer(), Setting()),
    (HeuristicScorer(0.8, 0.6), Setting(depth=0.5, radius=1.0)),
)


@dataclass(frozen=True)
class RewardOracle:
    """The paper's oracle, which labels the folds of the candidate folding that earns the highest reward.

    In round 0 the candidates come from a sweep of hand-made scorers. Later rounds add rollouts of the network: one
    without noise, and several with noise.

    Args:
        solver: The pipeline that each candidate folding is run through.
        reward: The function that ranks the candidates.
        noisy_rollouts: The number of rollouts in which noise is added to the network's probabilities.
        noise: The standard deviation of that noise.

    Raises:
        InputError: An argument is out of its range.
    """

    solver: PipelineSolver
    reward: Reward = field(default_factory=Reward)
    noisy_rollouts: int = 4
    noise: float = 0.35
    needs_reference: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_whole("oracle.noisy_rollouts", self.noisy_rollouts, least=0)
        require_number("oracle.noise", self.noise)

    def explore(self, instance: Instance, scorer: Scorer | None, seed: int, reference: float | None) -> Candidates:
        """Make the round's candidate foldings, and run each through the pipeline.

        All candidates share the seed, so a folding that comes up twice is solved only once. See `Oracle.explore`.
        """
        foldings = self._sweep(instance) if scorer is None else self._rollouts(instance, scorer, seed)
        outcomes: dict[str, dict[str, Any]] = {}
        candidates = []
        for folding in foldings:
            if (key := str(folding.members)) not in outcomes:
                outcomes[key] = self._outcome(instance, folding, seed, reference)
            merges = [level.tolist() for level in folding.merges]
            candidates.append({"is_rollout": scorer is not None, "merges": merges, **outcomes[key]})
        return candidates

    def examples(self, instance: Instance, history: History) -> list[Example]:
        """See `Oracle.examples`."""
        coarsening, merges_by_level = self.solver.coarsening, _best(history, self.reward)["merges"]
        examples = []
        for merges, folding in zip(merges_by_level, coarsening.replay(instance, merges_by_level)):
            # The midpoint rule scores a pair once, lower index first, whichever way round it is then served.
            chosen = np.sort(merges) if isinstance(coarsening, MidpointCoarsening) else np.array(merges)
            pairs = coarsening.candidates(folding.coarse)
            examples.append(Example(folding.coarse, pairs, marked(pairs, chosen, folding.coarse.nodes)))
        return examples

    def figures(self, histories: Sequence[History]) -> dict[str, float]:
        """Summarise the best candidate of each instance.

        `oracle_changes` counts the instances on which the paper's reward would choose another candidate. Cost and gap
        are means over the feasible choices, and are left out if a stored candidate lacks them.

        See `Oracle.figures`.
        """
        best = [_best(history, self.reward) for history in histories]
        feasible = [candidate for candidate in best if candidate["feasible"]]
        known = [name for name in ("cost", "gap") if feasible and all(each.get(name) is not None for each in feasible)]
        return {
            **{f"oracle_{name}": fmean(each[name] for each in feasible) for name in known},
            "rollout_win_rate": fmean(candidate["is_rollout"] for candidate in best),
            "oracle_reward": fmean(map(self.reward, best)),
            "oracle_feasible": fmean(candidate["feasible"] for candidate in best),
            "oracle_changes": sum(one is not _best(history, Reward()) for one, history in zip(best, histories)),
        }

    def judge(self, cases: Sequence[tuple[Instance, History]]) -> None:
        """See `Oracle.judge`."""
        return None

    def _sweep(self, instance: Instance) -> Iterator[Folding]:
        coarsening = replace(self.solver.coarsening, threshold=None)
        for scorer, (depth, radius) in SWEEP:
            widened = replace(coarsening, radius=radius) if isinstance(coarsening, MidpointCoarsening) else coarsening
            yield replace(widened, depth=depth).fold(instance, scorer)
        if not isinstance(coarsening, MidpointCoarsening):
            yield coarsening.fold(instance, SavingsScorer())

    def _rollouts(self, instance: Instance, scorer: Scorer, seed: int) -> Iterator[Folding]:
        rng, remembered = np.random.default_rng(seed), {}  # type: ignore[var-annotated]
        for noise in (0.0, *[self.noise] * self.noisy_rollouts):
            coarsening = replace(self.solver.coarsening, threshold=None) if noise else self.solver.coarsening
            yield coarsening.fold(instance, _NoisyScorer(scorer, noise, rng, remembered))

    def _outcome(self, instance: Instance, folding: Folding, seed: int, reference: float | None) -> dict[str, Any]:
        outcome = completed(self.solver.solve_folded(instance, folding, seed, clock()))
        verdict, raw = check(instance, outcome.routes), outcome.measure()
        return {
            "feasible": verdict.feasible,
            "cost": verdict.cost,
            "gap": gap(verdict.cost, reference),
            "raw_feasible": raw["raw_feasible"],
            "raw_violations": raw["raw_violations"],
        }


@dataclass(frozen=True)
class _NoisyScorer:
    scorer: Scorer
    noise: float
    rng: np.random.Generator
    remembered: dict[Instance, np.ndarray]  # the scores without noise. All rollouts start from the same graph

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        if instance not in self.remembered:
            self.remembered[instance] = self.scorer.score(instance, pairs)
        return self.remembered[instance] + self.rng.normal(0.0, self.noise, len(pairs))


def _best(history: History, reward: Reward) -> dict[str, Any]:
    """The candidate of highest reward among round 0's and the latest round's. Round 0's win ties."""
    return max([*history[0], *(history[-1] if len(history) > 1 else [])], key=reward)
