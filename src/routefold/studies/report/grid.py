"""A study's rows along the dimensions that a figure can give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from routefold.studies.drawing import literal
from routefold.studies.jobs import UNREAD
from routefold.studies.report.canvas import short_names
from routefold.studies.results import Study

Setting = tuple[str, ...]


@dataclass(frozen=True)
class Grid:
    """The factors, and `customers` if it varies, are dimensions. Each has a column `by NAME` of text."""

    study: Study
    source: pd.DataFrame

    @cached_property
    def rows(self) -> pd.DataFrame:
        return self.source.assign(**{"by customers": self.source["customers"].astype(str)})

    @cached_property
    def levels(self) -> dict[str, list[str]]:
        levels = {factor: [*self.study.levels(factor), UNREAD] for factor in self.study.factors}
        return levels | {"customers": list(map(str, sorted(self.source["customers"].unique())))}

    @cached_property
    def factors(self) -> list[str]:
        return [factor for factor in self.study.factors if self.rows[f"by {factor}"].nunique() > 1]

    @cached_property
    def dimensions(self) -> list[str]:
        return self.factors + ["customers"] * (len(self.levels["customers"]) > 1)

    def numbers(self, dimension: str) -> dict[str, float]:
        """Its levels that are numbers. It is empty if more than one, such as null, is something else."""
        levels = [level for (level,) in self.settings([dimension])]
        values = pd.to_numeric(pd.Series(levels, levels, dtype=object), errors="coerce").astype(float)
        finite = values[np.isfinite(values)]
        return finite.to_dict() if len(values) - len(finite) <= 1 else {}

    def settings(self, dimensions: Sequence[str]) -> list[Setting]:
        """The combinations of levels that have rows."""
        if not dimensions:
            return [()]
        found = zip(*(self._cells[column] for column in columns(dimensions)))
        return self.in_order(dimensions, list(found))

    def in_order(self, dimensions: Sequence[str], settings: Sequence[Setting]) -> list[Setting]:
        return sorted(set(settings), key=lambda each: [self.levels[d].index(v) for d, v in zip(dimensions, each)])

    def label(self, dimensions: Sequence[str], setting: Setting, with_keys: bool = False, joint: str = ", ") -> str:
        words = [
            literal(f"{dimension}=") * with_keys + self._names[dimension][level]
            for dimension, level in zip(dimensions, setting)
            if level != UNREAD
        ]
        return joint.join(words) or ("not read" if dimensions else "")

    @cached_property
    def _cells(self) -> dict[Any, list[str]]:
        return self.rows[columns(list(self.levels))].drop_duplicates().to_dict("list")

    @cached_property
    def _names(self) -> dict[str, dict[str, str]]:
        return {dimension: short_names(levels) for dimension, levels in self.levels.items()}


def columns(dimensions: Sequence[str]) -> list[str]:
    return [f"by {dimension}" for dimension in dimensions]
