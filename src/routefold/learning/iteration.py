"""Expert iteration: label with the oracle, fit the network, and label again with its help."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path

import numpy as np

from routefold.errors import InputError
from routefold.learning.fitting import fit
from routefold.learning.graphs import GraphData, labelled_graph
from routefold.learning.labelling import Labelling
from routefold.learning.module import Figures, ScorerModule
from routefold.learning.network import Network
from routefold.learning.oracle import History
from routefold.learning.scorer import LearnedScorer
from routefold.learning.settings import Training
from routefold.learning.weights import new_network, save_weights
from routefold.runs.progress import progress_bar
from routefold.runs.tracking import Tracker


@dataclass(frozen=True)
class Round:
    scorer: LearnedScorer
    figures: Figures  # of the labels, and of the epoch that was kept
    history: list[Figures]


@dataclass(frozen=True)
class ExpertIteration:
    network: str
    settings: Training
    labelling: Labelling
    folder: Path  # for checkpoints
    tracker: Tracker
    start: LearnedScorer | None = None  # weights to start from, in place of random ones

    def run(self, last_round_only: bool = False) -> list[Round]:
        """With stored candidates no round needs the one before it, and `last_round_only` spares their fits."""
        rounds: list[Round] = []
        histories: list[list] = [[] for _ in self.labelling.instances]
        validates = self._validation_split()
        for number in range(self.settings.rounds):
            latest = rounds[-1].scorer if rounds else None
            for history, candidates in zip(histories, self.labelling.candidates(number, latest)):
                history.append(candidates)
            if not last_round_only or number == self.settings.rounds - 1:
                origin = latest if latest and self.settings.warm_start else self.start
                rounds.append(self._fit(number, origin, histories, validates))
        return rounds

    def _validation_split(self) -> np.ndarray:
        """By name, so that all sizes of one instance fall on the same side. It is the same for every seed."""
        names = sorted({instance.name for instance in self.labelling.instances})
        if len(names) < 2:
            raise InputError("training needs at least two instances, one of them to validate on")
        count = max(1, round(self.settings.validation_share * len(names)))
        held_out = set(np.random.default_rng(0).permutation(names)[:count])
        return np.array([instance.name in held_out for instance in self.labelling.instances])

    def _fit(
        self, number: int, origin: LearnedScorer | None, histories: Sequence[History], validates: np.ndarray
    ) -> Round:
        oracle, instances, seed = self.labelling.oracle, self.labelling.instances, self.labelling.seed
        network = copy.deepcopy(origin.network).train() if origin else new_network(self.network, seed)
        cases = list(zip(instances, histories))
        learned_from, held_out = list(compress(cases, ~validates)), list(compress(cases, validates))
        training, validation = (
            [labelled_graph(network, example) for case in side for example in oracle.examples(*case)]
            for side in (learned_from, held_out)
        )
        if not training or not validation:
            raise InputError("the oracle folded nothing on the training or the validation instances; use larger ones")
        data, judge = GraphData(training, validation, self.settings.batch_size), oracle.judge(held_out)
        figures = {
            "round": number,
            "instances": len(instances),
            "graphs": len(training),
            **oracle.figures(histories),
        }
        self.tracker.log(figures)

        def judge_network(current: Network) -> float:
            assert judge is not None
            return judge(LearnedScorer(self.network, copy.deepcopy(current).cpu()))

        with progress_bar(f"round {number}: fitting", self.settings.epochs) as show:

            def report(epoch: Figures) -> None:
                self.tracker.log({"round": number, **{k: v for k, v in epoch.items() if v is not None}})
                show(epoch["epoch"] + 1, f"loss {epoch['val_loss']:.4f}")

            weight = data.negatives_per_positive() if self.settings.class_weighted else 1.0
            module = ScorerModule(network, self.settings, weight, seed, judge and judge_network, report)
            fit(module, data, self.folder / f"round-{number}.ckpt")
        save_weights(self.folder / f"round-{number}.safetensors", self.network, network, {})
        return Round(LearnedScorer(self.network, network), figures | module.best["figures"], module.history)


def selected(rounds: Sequence[Round]) -> Round:
    """The round with the cheapest validation routes where those were measured, else the last."""
    return min(reversed(rounds), key=lambda each: each.figures.get("val_gap", 0.0))
