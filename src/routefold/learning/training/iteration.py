"""Expert iteration: label with the oracle, fit the network, and label again with its help."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path

import numpy as np
import torch

from routefold.errors import InputError
from routefold.learning.fitting.fit import Fitting
from routefold.learning.fitting.graphs import GraphData, labelled_graphs
from routefold.learning.fitting.loggers import TrackerLogger
from routefold.learning.fitting.module import ScorerModule
from routefold.learning.networks.network import Network, outputs, seeded
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.networks.weights import identify
from routefold.learning.oracles.oracle import Figures, History
from routefold.learning.training.labelling import Labelling
from routefold.learning.training.settings import Training
from routefold.runs.tracking.tracker import STEP, Tracker


@dataclass(frozen=True)
class Round:
    scorer: LearnedScorer
    figures: Figures  # of the labels, and of the epoch that was kept
    history: list[Figures]
    steps: int  # of the optimiser, in this round and those before it


@dataclass(frozen=True)
class ExpertIteration:
    start: Network  # as the first fit finds it; it is never changed
    settings: Training
    fitting: Fitting
    labelling: Labelling
    folder: Path  # for checkpoints
    tracker: Tracker

    def rounds(self, last_round_only: bool = False) -> Iterator[Round]:
        """With stored candidates no round needs the one before it, and `last_round_only` spares their fits."""
        latest: Round | None = None
        histories: list[list] = [[] for _ in self.labelling.instances]
        validates = self._validation_split()
        for number in range(self.settings.rounds):
            guide = latest.scorer if latest else None
            for history, candidates in zip(histories, self.labelling.candidates(number, guide, histories)):
                history.append(candidates)
            if not last_round_only or number == self.settings.rounds - 1:
                yield (latest := self._fit(number, latest, histories, validates))

    def _validation_split(self) -> np.ndarray:
        """By name, so that all sizes of one instance fall on the same side. It is the same for every seed."""
        names = sorted({instance.name for instance in self.labelling.instances})
        if len(names) < 2:
            raise InputError("training needs at least two instances, one of them to validate on")
        count = max(1, round(self.settings.validation_share * len(names)))
        held_out = set(np.random.default_rng(0).permutation(names)[:count])
        return np.array([instance.name in held_out for instance in self.labelling.instances])

    def _fit(self, number: int, before: Round | None, histories: Sequence[History], validates: np.ndarray) -> Round:
        oracle, instances, seed = self.labelling.oracle, self.labelling.instances, self.labelling.seed
        network = copy.deepcopy(before.scorer.network if before and self.settings.warm_start else self.start)
        cases = list(zip(instances, histories))
        learned_from, held_out = list(compress(cases, ~validates)), list(compress(cases, validates))
        training, validation = (
            [graph for case in side for graph in labelled_graphs(network, oracle, *case)]
            for side in (learned_from, held_out)
        )
        if not training or not validation:
            raise InputError("the oracle folded nothing on the training or the validation instances; use larger ones")
        with seeded(seed), torch.no_grad():  # gives lazy layers their weights
            outputs(network.eval(), training[0], len(training[0].labels))
        data = GraphData(training, validation, self.settings.batch_size)
        module = ScorerModule(
            network.train(),
            self.fitting.optimizer,
            self.fitting.lr_scheduler,
            round_number=number,
            seed=seed,
            positive_weight=data.negatives_per_positive() if self.settings.class_weighted else 1.0,
            judge=oracle.judge(held_out),
            loss=copy.deepcopy(self.fitting.loss),
        )
        first_step = before.steps if before else 0
        fitted = self.fitting.fit(
            module, data, self.folder / f"round-{number}.ckpt", TrackerLogger(self.tracker, first_step)
        )
        figures = {"round": number, "instances": len(instances), "graphs": len(training), **oracle.figures(histories)}
        kept = {f"kept_{name}": value for name, value in fitted.figures.items() if value is not None}
        self.tracker.log({**figures, **kept, STEP: first_step + fitted.steps - 1})
        scorer = LearnedScorer(identify(fitted.network)[0], fitted.network)
        return Round(scorer, figures | fitted.figures, fitted.history, first_step + fitted.steps)


def selected(rounds: Sequence[Round]) -> Round:
    """The round with the cheapest validation routes where those were measured, else the last."""
    return min(reversed(rounds), key=lambda each: each.figures.get("val_gap", 0.0))
