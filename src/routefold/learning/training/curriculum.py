"""Which instances each round learns from."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from routefold.data.datasets import Dataset, Mixed
from routefold.errors import InputError
from routefold.learning.training.settings import Training
from routefold.problem.instance import Instance

_UNSEEN_TURN = 1_000_000  # no round draws with a seed so far from the dataset's own


@dataclass(frozen=True)
class Curriculum:
    dataset: Dataset
    load: Callable[[Dataset], list[Instance]]  # at the run's sizes, with its reading keys
    settings: Training
    excluded: Sequence[Instance] = ()  # of the validation set

    @cached_property
    def pool(self) -> list[Instance]:
        """What the dataset gives as it is. With fresh instances, that is only round 0's."""
        pool = self._drawn(0, self.settings.instances)
        if len({instance.name for instance in pool}) < 2:
            besides = ", besides those of validation.dataset" * bool(self.excluded)
            raise InputError(f"training needs at least two instances, one of them to validate on{besides}")
        return pool

    @cached_property
    def held_out(self) -> list[Instance]:
        """Chosen by name, so that all sizes of one instance fall on the same side. It is the same for every seed."""
        names = sorted({instance.name for instance in self.pool})
        count = max(1, round(self.settings.validation_share * len(names)))
        chosen = set(np.random.default_rng(0).permutation(names)[:count])
        return [instance for instance in self.pool if instance.name in chosen]

    @property
    def labelled_held_out(self) -> list[Instance]:
        """Those that measure `val_loss`. Where a round's instances are limited, these are too."""
        most = self.settings.instances and math.ceil(self.settings.validation_share * self.settings.instances)
        return self.held_out[:most]

    @property
    def is_fresh(self) -> bool:
        return self.settings.fresh and is_generated(self.dataset)

    def instances(self, number: int, progress: float) -> list[Instance]:
        """Those that a round adds, given the share of the run that is done."""
        most, names = self.settings.instances, {instance.name for instance in self.held_out}
        drawn = self._drawn(number, most) if number and self.is_fresh else self.pool
        drawn = [instance for instance in drawn if instance.name not in names]
        chosen = np.sort(np.random.default_rng(number).permutation(len(drawn))[:most])
        share = float(np.interp(progress, [0, 0.5], [self.settings.first_size, 1]))
        return [drawn[place].first(math.ceil(share * drawn[place].customers)) for place in chosen]

    def unseen(self, customers: int) -> list[Instance]:
        """A draw that no round makes, with at least so many customers in all."""
        one_each = self.load(_redrawn(self.dataset, _UNSEEN_TURN, 1))
        count = math.ceil(customers / sum(instance.customers for instance in one_each))
        return self.load(_redrawn(self.dataset, _UNSEEN_TURN, count))

    def _drawn(self, turn: int, most: int | None) -> list[Instance]:
        dataset, count = self.dataset, None
        if self.is_fresh:
            if most and not isinstance(dataset, Mixed):  # `count` may be that of each variant and size
                count = math.ceil(most / len(self.load(_redrawn(dataset, turn, 1))))
            dataset = _redrawn(dataset, turn, count)
        excluded = {instance.name for instance in self.excluded}
        return [instance for instance in self.load(dataset) if instance.name not in excluded]


def is_generated(dataset: Any) -> bool:
    """Whether another `seed` gives other instances. A dataclass of a user's may have that field too."""
    if isinstance(dataset, Mixed):
        return any(is_generated(part["dataset"]) for part in dataset.parts)
    has_keys = is_dataclass(dataset) and {"seed", "count"} <= {field.name for field in fields(dataset)}
    return has_keys and getattr(dataset, "split", "train") == "train"


def _redrawn(dataset: Any, turn: int, count: int | None) -> Any:
    """With its seed raised by `turn`. A part that is not generated stays as it is, unless the draw is to be unseen."""
    if isinstance(dataset, Mixed):
        parts = [part for part in dataset.parts if turn != _UNSEEN_TURN or is_generated(part["dataset"])]
        return Mixed([{**part, "dataset": _redrawn(part["dataset"], turn, count)} for part in parts])
    return (
        replace(dataset, seed=dataset.seed + turn, count=count or dataset.count) if is_generated(dataset) else dataset
    )
