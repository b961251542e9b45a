"""Expert iteration: label with the oracle, fit the network, and label again with its help."""

import copy
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from routefold.learning.algorithms.stages import Stage, Stages
from routefold.learning.fitting.fit import Fitting
from routefold.learning.fitting.loggers import TrackerLogger
from routefold.learning.fitting.module import RoundInput
from routefold.learning.networks.network import Network
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.networks.weights import identify
from routefold.learning.oracles.oracle import Candidates, Case, Figures, Judge
from routefold.learning.training.curriculum import Curriculum
from routefold.learning.training.labelling import Labelling
from routefold.learning.training.timetable import Timetable
from routefold.learning.training.validation import with_references
from routefold.problem.instance import Instance
from routefold.runs.references import unit_name
from routefold.runs.tracking.tracker import Tracker


@dataclass(frozen=True)
class Round:
    scorer: LearnedScorer
    algorithm: str
    labelled: Figures  # the round's number, and the figures of its labels
    fitted: Figures  # the figures of the epoch that was kept
    history: list[Figures]
    steps: int  # optimiser steps, in this round and those before it


@dataclass(frozen=True)
class ExpertIteration:
    start: Network  # the initial network. Each fit works on a copy
    guide: LearnedScorer | None  # the scorer of round 0. With None, the oracle uses hand-made scorers
    stages: Stages
    curriculum: Curriculum
    timetable: Timetable
    fitting: Fitting
    labelling: Labelling
    folder: Path  # for checkpoints
    tracker: Tracker

    def rounds(self, last_round_only: bool = False) -> Iterator[Round]:
        """Label and fit round by round, and yield each round's result.

        With stored candidates no round depends on the one before it, and `last_round_only` skips the earlier fits.
        """
        settings, held_out, latest = self.curriculum.settings, self.curriculum.labelled_held_out, None
        window: deque[list[Instance]] = deque(maxlen=settings.window)
        histories: dict[str, list[Candidates]] = {}
        for number, progress in self.timetable.rounds():
            window.append(self.curriculum.instances(number, progress))
            instances = {unit_name(each): each for drawn in (*window, held_out) for each in drawn}
            histories = {name: histories.get(name, []) for name in instances}
            cases: list[Case] = [(instance, histories[name]) for name, instance in instances.items()]
            found = self.labelling.candidates(number, latest.scorer if latest else self.guide, cases)
            for history, candidates in zip(histories.values(), found):
                history.append(candidates)
                del history[1 : -settings.window]  # the first candidates stay, as the oracles' baseline
            if not last_round_only or number + 1 == settings.rounds:
                yield (latest := self._fit(number, self.stages.at(progress), latest, cases, len(held_out)))

    def _fit(self, number: int, stage: Stage, before: Round | None, cases: Sequence[Case], held_out: int) -> Round:
        settings, oracle, module = self.curriculum.settings, self.labelling.oracle, copy.deepcopy(stage.algorithm)
        given = RoundInput(
            number,
            self.labelling.seed,
            copy.deepcopy(before.scorer.network if before and settings.warm_start else self.start),
            self.fitting.optimizer,
            self.fitting.lr_scheduler,
            1 - settings.rate_decay * stage.progress,
            self.fitting.loss,
            settings.class_weighted,
            settings.batch_size,
            oracle,
            cases[:-held_out],
            cases[-held_out:],
            partial(self._judge, cases[-held_out:]),
        )
        data, first_step = module.begin(given), before.steps if before else 0
        checkpoint, logger = self.folder / f"round-{number}.ckpt", TrackerLogger(self.tracker, first_step)
        fitted = self.fitting.fit(module.train(), data, checkpoint, logger, self.timetable.deadline)
        labelled: Figures = {"round": number, "instances": len(cases), "graphs": len(data)}  # type: ignore[arg-type]
        labelled |= oracle.figures([history for _, history in cases])
        scorer = LearnedScorer(identify(fitted.network)[0], fitted.network)
        return Round(scorer, stage.name, labelled, fitted.figures, fitted.history, first_step + fitted.steps)

    def _judge(self, cases: Sequence[Case]) -> Judge | None:
        """The oracle's judge of epochs, or None. References take time, so they are computed only if it has one."""
        if self.labelling.oracle.judge(cases) is None:
            return None
        instances, histories = zip(*cases)
        return self.labelling.oracle.judge(list(zip(with_references(instances, self.labelling.runner), histories)))
