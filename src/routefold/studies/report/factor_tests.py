"""The effect of one factor, with the others held equal."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd

from routefold.studies.jobs import UNREAD
from routefold.studies.measures import BY_COLUMN, NO_RESULT, Measure
from routefold.studies.ranking import PAIRED_BY
from routefold.studies.results import Study
from routefold.studies.statistics import Pairing, Test, holm, values_of
from routefold.studies.table import Table

_NOTE = (
    "Wilcoxon signed-rank tests on per-instance medians, with the test over all paired runs as secondary. Gaps are "
    "compared only where both runs are feasible. Holm's correction is within one measure, and apart for the tests "
    "over all runs, those at each size, and those at each level of another factor."
)
_MOST_LEVELS_IN_PAIRS = 5  # with more, each is compared with the first alone


def write_p(test: Test) -> str:
    return f"{test.p:.2g}" if test.p is not None else "all tied" if test.no_result == "all tied" else NO_RESULT


def balanced(study: Study, factor: str) -> pd.DataFrame:
    """The rows on which the factor's levels can be averaged alike: a level must not gain by an arm that failed."""
    rows = study.rows[study.rows[f"by {factor}"] != UNREAD]
    if rows.empty:
        return rows
    settings = [rows[key] for key in ("instance", "customers", *_held_equal(study, factor, rows))]
    levels = rows[f"by {factor}"]
    return rows[levels.groupby(settings).transform("nunique") == levels.nunique()]


def _held_equal(study: Study, factor: str, rows: pd.DataFrame) -> tuple[str, ...]:
    """The other factors, less any that only some levels read. Those levels are averaged over it."""
    others = (f"by {other}" for other in study.factors if other != factor)
    return tuple(other for other in others if (rows[other] == UNREAD).groupby(rows[f"by {factor}"]).all().nunique() < 2)


def tests_table(study: Study, factor: str, measures: list[Measure]) -> Table:
    lines: list[list[str]] = []
    rows, families = study.rows, defaultdict(list)
    places, feasible = rows.groupby(f"by {factor}").indices, values_of(rows, "feasible").to_numpy()
    levels = [level for level in study.levels(factor) if level in places]
    pairing = cache(lambda others: Pairing(rows, (*PAIRED_BY, *others)))
    labels = rows[["customers", *(f"by {each}" for each in study.factors)]]
    for pair in (pair for pair in combinations(levels, 2) if len(levels) <= _MOST_LEVELS_IN_PAIRS or levels[0] in pair):
        both = labels.iloc[np.concatenate([places[level] for level in pair])]
        paired = pairing(_held_equal(study, factor, both))
        for kind, where, chosen in _parts(study, factor, both):
            sides = np.split(np.where(chosen, both.index, -1), [len(places[pair[0]])])
            first, second = (side[side >= 0] for side in sides)
            for measure in measures:
                found = paired.compare(first, second, measure.column)
                if found.first is None:
                    continue
                families[measure.column, kind].append((len(lines), found.by_instance.p))
                shares = (pd.Series(feasible[side]).mean() for side in (first, second))
                lines.append(
                    [
                        " / ".join(pair),
                        where,
                        measure.label,
                        f"{measure.write(found.first)} / {measure.write(found.second)}",
                        measure.write_difference(found.difference),
                        " / ".join(map(BY_COLUMN["feasible"].write, shares)),
                        str(found.by_instance.pairs),
                        write_p(found.by_instance),
                        NO_RESULT,
                        str(found.pooled.pairs),
                        write_p(found.pooled),
                    ]
                )
    columns = [factor, "customers", "measure", "paired means", "difference", "feasible", "instances", "p by instance"]
    for family in families.values():
        for (line, _), p in zip(family, holm([p for _, p in family])):
            lines[line][len(columns)] = NO_RESULT if p is None else f"{p:.2g}"
    return Table(f"Tests of {factor}", [*columns, "Holm p", "pairs", "p pooled"], lines, 3, _NOTE, folded=True)


def _parts(study: Study, factor: str, rows: pd.DataFrame) -> Iterator[tuple[str, str, np.ndarray]]:
    """Each with its family of tests, its name and its rows. An arm that does not read a factor is at all its levels."""
    sizes = sorted(rows["customers"].unique())
    yield "all", "all" if len(sizes) > 1 else str(sizes[0]), np.ones(len(rows), bool)
    for size in sizes if len(sizes) > 1 else []:
        yield "size", str(size), (rows["customers"] == size).to_numpy()
    for other in (other for other in study.factors if other != factor):
        codes, levels = pd.factorize(rows[f"by {other}"])
        unread = np.asarray(levels == UNREAD)[codes]
        for code, level in enumerate(levels if (levels != UNREAD).sum() > 1 else []):
            if level != UNREAD:
                yield other, f"all, at {other}={level}", (codes == code) | unread
