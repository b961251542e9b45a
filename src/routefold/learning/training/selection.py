"""Validating each round, and keeping the best network of a run."""

from dataclasses import dataclass, field
from typing import Any

from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.oracles.oracle import Figures
from routefold.learning.training.iteration import Round
from routefold.learning.training.timetable import Timetable
from routefold.learning.training.validation import Score, Validation
from routefold.runs.runner import Runner
from routefold.runs.tracking.tracker import STEP, Tracker


@dataclass
class Selection:
    """Keeps the round with the lowest validation gap, or the starting weights if none is below theirs.

    Without a validation set it keeps the last round.
    """

    validation: Validation | None
    timetable: Timetable
    runner: Runner
    tracker: Tracker
    kept: LearnedScorer = field(init=False)
    figures: Figures = field(init=False, default_factory=dict)  # the figures of the kept network
    rounds: list[Figures] = field(init=False, default_factory=list)  # each round's figures, with its `history`
    record: dict[str, Any] = field(init=False, default_factory=dict)  # what validation.json holds

    def begin(self, start: LearnedScorer, starts_from: str, is_trained: bool) -> None:
        self.kept, self._loses_ties = start, not is_trained
        if (validation := self.validation) is None:
            return
        scorers = validation.baselines.items()
        self.record = {
            "instances": len(validation.instances),
            **{key: getattr(validation.solver, key, None) for key in ("max_calls", "calls_per_customer")},
            "references": validation.references,
            "baselines": {name: validation.score(f"baseline {name}", scorer, self.runner) for name, scorer in scorers},
            "start": (score := validation.score("the starting weights", start, self.runner)),
            "starts_from": starts_from,
            "rounds": [],
            "kept": None,
        }
        self.figures = {"round": None, **_as_figures(score)}
        self.tracker.log({"round": -1, **self._curves(score, 0.0), STEP: 0})

    def add(self, finished: Round) -> Figures:
        """Validate and log a finished round, keep its network if it is the best so far, and return its figures."""
        number, fitted, curves = finished.labelled["round"], finished.fitted, {}
        if self.validation is not None:
            minutes = self.timetable.minutes(f"fitted/{number}")
            score = self.validation.score(f"round {number}", finished.scorer, self.runner)
            fitted, curves = fitted | _as_figures(score), self._curves(score, minutes)
            self.record["rounds"].append(
                {"round": number, "algorithm": finished.algorithm, "minutes": minutes, **score}
            )
        figures = finished.labelled | fitted | {"algorithm": finished.algorithm}
        self.tracker.log({**finished.labelled, **_as_kept(fitted), **curves, STEP: finished.steps - 1})
        self.rounds.append(figures | {"history": finished.history})
        gap, lowest = figures.get("val_gap", 0.0), self.figures.get("val_gap", float("inf"))
        if gap < lowest or (gap == lowest and self._loses_ties):
            self.kept, self.figures, self._loses_ties = finished.scorer, figures, True
            if self.record:
                self.record["kept"] = number
        return figures

    @property
    def summary(self) -> Figures:
        """The kept network's figures, as the run's summary. A tracker would otherwise show the last round's."""
        logged = {name: None for each in self.rounds for name in each if name.startswith(("train_", "val_", "epoch"))}
        return logged | self.figures | {f"kept_{name}": self.figures.get(name) for name in logged}

    def _curves(self, score: Score, minutes: float) -> dict[str, float]:
        curves = {name: score[name] for name in ("gap", "low", "high")} | {"minutes": minutes}
        for kind, scores in (("baseline", self.record["baselines"]), ("group", score["groups"])):
            curves |= {f"{kind}/{name}": each["gap"] for name, each in scores.items()}
        return {f"validation/{name}": value for name, value in curves.items() if value is not None}


def _as_figures(score: Score) -> Figures:
    return {"val_gap": score["gap"], "val_gap_low": score["low"], "val_gap_high": score["high"]}


def _as_kept(figures: Figures) -> Figures:
    return {f"kept_{name}": value for name, value in figures.items() if value is not None}
