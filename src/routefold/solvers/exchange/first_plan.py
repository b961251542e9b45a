"""The plan that the cycles start from."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer, checked_scores
from routefold.data.plans.solutions import read_solution
from routefold.errors import InputError
from routefold.problem.checker import check
from routefold.problem.instance import Instance, Routes
from routefold.solvers.exchange.params.groups import SearchParams

Start = Sequence[Sequence[int]] | str | os.PathLike[str]


class ScoredOnce:
    """The first folding and the guide both ask about the unfolded instance's candidates. One answer serves both."""

    def __init__(self, scorer: Scorer, instance: Instance) -> None:
        self.gives_probabilities = getattr(scorer, "gives_probabilities", False)
        self._scorer, self._instance = scorer, instance
        self._scores: np.ndarray | None = None

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        if instance is not self._instance:
            return checked_scores(self._scorer, instance, pairs)
        if self._scores is None:
            self._scores = checked_scores(self._scorer, instance, pairs).copy()
        return self._scores


def folded_plan(instance: Instance, scorer: Scorer | None, params: SearchParams) -> Routes:
    return replace(TO_THE_END, share=params.guidance.fold_share).fold(instance, scorer).members[1:]


def given_plan(instance: Instance, start: Start) -> Routes:
    in_file = isinstance(start, str | os.PathLike)
    routes: Any = read_solution(start).routes if in_file else start  # type: ignore[arg-type]
    for violation in check(instance, routes).violations:
        if violation.kind in ("missing", "duplicate"):
            raise InputError(f"{start if in_file else 'start'}: cannot start from this plan: {violation}")
    return [list(route) for route in routes if len(route)]
