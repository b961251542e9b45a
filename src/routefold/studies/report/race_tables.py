"""The tables and findings of a benchmark of samplers."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import pandas as pd

from routefold.studies.measures import NO_RESULT
from routefold.studies.races import ANY_FAMILY, VALID, Median, at_best_sweeps, median_time, per_qubo
from routefold.studies.report.findings import Finding, counted
from routefold.studies.results import Study, arm_name
from routefold.studies.statistics import values_of
from routefold.studies.table import Table
from routefold.testbed.files.trials import read_trials
from routefold.testbed.scoring import HYBRID_CLOCK

_MEDIAN = "with 99%: the median over QUBOs, with a 95% bootstrap interval."
_BOUND = " > marks a lower bound, where half of the QUBOs or more were never solved."
_VALID = (
    " A state is valid if it decodes, with no repair, to a plan that the checker accepts. The best is the valid state "
    "of least energy, and QUBOs in which none is known are left out."
)
VERDICTS = (
    "A family tells samplers apart if only some of them solve most of its QUBOs, or if their gaps differ by many "
    "percentage points."
)
_AXES = ("sweeps", "qubos")  # every arm has them

Cell = tuple[str, str]
"""A family and an arm."""


class Gap(NamedTuple):
    mean: float  # over the feasible runs; NaN if there are none
    feasible: int
    runs: int

    def text(self) -> str:
        if not self.feasible:
            return "infeasible"
        return f"{self.mean:z.1%}" + f" ({self.feasible} of {self.runs} feasible)" * (self.feasible < self.runs)


class Race:
    """A study of `routefold benchmark`, as its tables and figures need it.

    Its times are to the best valid state. They are to the reference energy if `by_energy`, and in a family for which no
    valid state is known.
    """

    def __init__(self, study: Study, by_energy: bool = False) -> None:
        self.study, factors = study, [factor for factor in study.factors if factor not in _AXES]
        tables, runs = [], []
        for job in (job for job in study.jobs if len(job.rows)):
            rest = [factor for factor in factors if factor != "sampler"]
            arm = f"{job.rows['sampler'].iloc[0]}, {arm_name(rest, map(job.level, rest))}".removesuffix(", all runs")
            arm += " (simulated)" * bool(values_of(job.rows, "simulated").any() and "simulated" not in arm)
            tables.append(job.rows.assign(arm=arm))
            runs += [row | {"arm": arm} for row in read_trials(job.folder).solver_runs]
        self.rows, self._runs = pd.concat(tables, ignore_index=True), pd.DataFrame(runs)
        self.all_lines = self.lines = per_qubo(self.rows)
        valid = pd.DataFrame() if by_energy else per_qubo(self.rows, VALID)
        # Families in which a trial was made before valid states were counted could not be compared by them.
        uncounted = self.rows[self.rows["reads"].notna() & self.rows["valid_energy"].notna() & self.rows[VALID].isna()]
        self.valid_families = set(valid.get("family", ())) - set(uncounted["family"].fillna(ANY_FAMILY))
        if self.valid_families:
            others = self.lines[~self.lines["family"].isin(self.valid_families)]
            self.lines = pd.concat([valid[valid["family"].isin(self.valid_families)], others], ignore_index=True)
        self.shown = at_best_sweeps(self.lines)
        self.families, self.arms = list(self.all_lines["family"].unique()), list(self.rows["arm"].unique())
        self.cells: dict[Cell, pd.DataFrame] = dict(iter(self.shown.groupby(["family", "arm"])))
        self.times = {cell: median_time(lines) for cell, lines in self.cells.items()}

    @property
    def time_name(self) -> str:
        return "time to the best valid state" if self.valid_families else "time to solution"

    @property
    def method(self) -> str:
        """What its times are, for a caption."""
        if not self.valid_families:
            return f"The time to reach the reference energy {_MEDIAN}"
        others = ", ".join(family for family in self.families if family not in self.valid_families)
        exception = f" The times of {others} are to the reference energy, since no valid state was timed there."
        return f"The time to reach the best valid state {_MEDIAN}{_VALID}{exception * bool(others)}"

    def title(self, family: str) -> str:
        """Its name, marked if its times are not to what the others' are."""
        return family + " (least energy)" * (bool(self.valid_families) and family not in self.valid_families)

    def valid_references(self, family: str) -> tuple[int, int]:
        """Of the family's QUBOs that have a decoder, in how many the reference is a valid plan, and their number."""
        qubos = self.all_lines[self.all_lines["family"] == family].drop_duplicates(["qubo", "digest"])
        return int(qubos["reference_valid"].sum()), int(qubos["is_decoded"].sum())

    @cached_property
    def gaps(self) -> dict[Cell, Gap]:
        """Of the routes when the arm's sampler drives the family's solver: to the best known, or else to OR-Tools."""
        gaps = {}
        for family, runs in self._runs.groupby("family") if len(self._runs) else ():
            feasible = values_of(runs, "feasible") == 1
            column = next((c for c in ("best_known_gap", "gap") if values_of(runs, c)[feasible].notna().all()), None)
            for arm, own in runs.groupby("arm") if column else ():
                found = values_of(own, str(column))
                gaps[family, arm] = Gap(found.mean(), int(found.count()), len(own))
        return gaps

    def qubos(self, family: str) -> pd.DataFrame:
        """A line for each of the family's QUBOs."""
        return self.lines[self.lines["family"] == family].drop_duplicates(["qubo", "digest"])

    def is_whole(self, cell: Cell) -> bool:
        """Whether the arm was timed on all of the family's QUBOs, and so can be compared with the others."""
        return cell in self.cells and len(self.cells[cell].drop_duplicates(["qubo", "digest"])) == len(
            self.qubos(cell[0])
        )

    def ranked(self, family: str) -> list[tuple[str, Median]]:
        """The arms that were timed on all of its QUBOs, the fastest first and the bounds last."""
        times = [(arm, self.times[family, arm]) for arm in self.arms if self.is_whole((family, arm))]
        return sorted(times, key=lambda pair: (pair[1].is_bound, pair[1].seconds))

    def fastest(self, family: str) -> str | None:
        """None if no arm's time is below all others, and below every bound."""
        arm, time = min(self.ranked(family), key=lambda pair: pair[1].seconds, default=(None, None))
        return None if time is None or time.is_bound else arm

    def solved_by(self, family: str) -> str:
        """How many of the arms that were timed on all of its QUBOs solve most of them."""
        times = [time for _, time in self.ranked(family)]
        return f"{sum(not time.is_bound for time in times)} of {len(times)}"

    def mean_gaps(self, family: str) -> list[float]:
        """Of the arms that found a feasible plan."""
        return [gap.mean for (name, _), gap in self.gaps.items() if name == family and gap.feasible]

    def gap_spread(self, family: str) -> float | None:
        """From the least of those to the greatest, in percentage points."""
        return 100 * (max(gaps) - min(gaps)) if len(gaps := self.mean_gaps(family)) > 1 else None

    def time_text(self, cell: Cell, with_interval: bool = True) -> str:
        """It says so if the time is over only some of the QUBOs."""
        text = self.times[cell].text(with_interval)
        return text if self.is_whole(cell) else f"{text} (on {len(self.cells[cell])} of {len(self.qubos(cell[0]))})"


def extent(race: Race) -> str:
    """How much was run."""
    qubos = race.all_lines.drop_duplicates(["family", "qubo", "digest"])
    valid = f" That are valid plans: {qubos['reference_valid'].sum()} of {qubos['is_decoded'].sum()} with a decoder."
    moved = race.rows.loc[race.rows["reference_moved"].astype(bool), "digest"].nunique()
    return (
        f"{counted(len(race.arms), 'sampler')} on {counted(len(qubos), 'QUBO')}, with "
        f"{counted(race.rows['seed'].nunique(), 'seed')}. References that are proven: {qubos['proven'].sum()}. "
        f"That a sampler beat, and moved for all: {moved}.{valid * bool(qubos['is_decoded'].any())}"
    )


def findings(race: Race) -> list[Finding]:
    """For each family, who is fastest and how far apart the samplers are."""
    found = []
    for family in race.families:
        solved = [(arm, time) for arm, time in race.ranked(family) if not time.is_bound]
        failed = [arm for arm, time in race.ranked(family) if time.is_bound]
        gaps = race.mean_gaps(family)
        routes = [f"The routes' gaps go from {min(gaps):z.1%} to {max(gaps):z.1%}."] if len(gaps) > 1 else []
        valid, decoded = race.valid_references(family)
        if valid < decoded:
            routes.append(f"The least energy is no valid plan in {decoded - valid} of {counted(decoded, 'QUBO')}.")
        if (is_valid := family in race.valid_families) and (same := race.qubos(family)["valid_is_incumbent"].sum()):
            routes.append(f"In {counted(same, 'QUBO')}, the best valid state is the plan that the solver already had.")
        if not solved:
            fails = "reads the best valid state in" if is_valid else "solves"
            found.append(Finding(f"{family}: no sampler {fails} most of these QUBOs", " ".join(routes)))
            continue
        (first, best), details = solved[0], []
        if len(solved) > 1:
            second, time = solved[1]
            overlap = ", and their intervals overlap" * bool(best.high and time.low and time.low <= best.high)
            details.append(f"{second} takes {time.seconds / best.seconds:,.1f} times as long{overlap}.")
        if failed:
            details.append(f"Half or more stay unsolved by {', '.join(failed)}.")
        details += routes
        if race.fastest(family) is None:
            details.append("A bound among those is lower, so more reads are needed to name the fastest.")
        aim = " to the best valid state" if is_valid else " to the least energy" * bool(decoded)
        verb = "is fastest," if len(race.arms) > 1 and race.fastest(family) else "takes"
        found.append(Finding(f"{family}: {first} {verb} {best.text()}{aim}", " ".join(details)))
    return found


def tables(race: Race) -> Iterator[Table]:
    """Each has a row for each family and a column for each arm. Those of the best valid state come first."""
    by_energy = Race(race.study, by_energy=True) if race.valid_families else race
    yield from _times(race, folded=False)
    if (race.lines.groupby(["family", "arm"])["sweeps"].nunique() > 1).any():
        note = (
            "Each half of a family's QUBOs is shown at the sweeps that were best on the other half; two numbers mean "
            "that the halves disagree. A family of one QUBO is shown at the most sweeps."
        )
        yield _table(race, "Best sweeps", partial(_sweeps, race), note, folded=False)
        yield _by_sweeps(race)
    note = "Of one read; the median over QUBOs."
    if race.valid_families:
        yield _table(race, "Probability of the best valid state", partial(_share, race, "success_probability"), note)
        yield from _times(by_energy, folded=True)
    targets = dict(iter(at_best_sweeps(per_qubo(race.rows, "target_probability")).groupby(["family", "arm"])))
    near = "As the time to solution, for an energy within target_gap of the reference."
    yield _table(by_energy, "Time to target", lambda cell: median_time(targets[cell]).text(), near)
    yield _table(by_energy, "Success probability", partial(_share, by_energy, "success_probability"), note)
    if race.lines["feasible_share"].notna().any():
        note = "That decode to a feasible plan, with no repair."
        yield _table(by_energy, "Feasible reads", partial(_share, by_energy, "feasible_share"), note)


def _times(race: Race, folded: bool) -> Iterator[Table]:
    def beside_gap(cell: Cell) -> str:
        return f"{race.time_text(cell, False)} / {race.gaps[cell].text() if cell in race.gaps else NO_RESULT}"

    title = race.time_name.capitalize()
    clock = " A QPU's time is its access time." * any("qpu access" in str(name) for name in race.rows["clock"])
    clock += " A hybrid solver's time is the run time that it reports." * (HYBRID_CLOCK in set(race.rows["clock"]))
    if race.gaps:
        note = (
            f"The median {race.time_name}, and the mean gap of the routes when that sampler drives the solver: to the "
            "best known plans, or to OR-Tools where there are none. > marks a lower bound."
        )
        both = _table(race, f"{title} and gap", beside_gap, note + clock, folded)
        yield _with_verdicts(race, both) if len(race.arms) > 1 else both
    times = _table(race, title, race.time_text, race.method + _BOUND + clock, folded)
    if race.valid_families:
        counts = (race.valid_references(family) for family in race.families)
        valid = [f"{some} of {decoded}" if decoded else NO_RESULT for some, decoded in counts]
        times = _with_columns(times, {"least energy is valid": valid})
    yield times


def _table(race: Race, title: str, text: Callable[[Cell], str], note: str, folded: bool = True) -> Table:
    lines = []
    for family in race.families:
        qubos = race.qubos(family)
        facts = [f"{qubos['variables'].median():,.0f}", f"{qubos['proven'].sum()} of {len(qubos)}"]
        cells = [text((family, arm)) if (family, arm) in race.cells else NO_RESULT for arm in race.arms]
        lines.append([race.title(family), *facts, *cells])
    return Table(title, ["family", "variables", "proven", *race.arms], lines, 1, note, folded)


def _share(race: Race, column: str, cell: Cell) -> str:
    return NO_RESULT if pd.isna(value := race.cells[cell][column].median()) else f"{100 * value:.3g}%"


def _sweeps(race: Race, cell: Cell) -> str:
    return " / ".join(f"{count:,.0f}" for count in race.cells[cell]["sweeps"].unique() if count) or NO_RESULT


def _with_columns(table: Table, columns: dict[str, list[str]]) -> Table:
    """They go before the arms."""
    lines = [[*line[:3], *cells, *line[3:]] for line, *cells in zip(table.rows, *columns.values())]
    return replace(table, columns=[*table.columns[:3], *columns, *table.columns[3:]], rows=lines)


def _with_verdicts(race: Race, table: Table) -> Table:
    """With the two columns that say whether a family tells the arms apart."""
    spreads = [NO_RESULT if points is None else f"{points:.1f}" for points in map(race.gap_spread, race.families)]
    verdicts = {"solved by": list(map(race.solved_by, race.families)), "gaps differ by": spreads}
    return replace(_with_columns(table, verdicts), note=f"{table.note} {VERDICTS}")


def _by_sweeps(race: Race) -> Table:
    lines = [
        [
            race.title(family),
            arm,
            f"{sweeps:,.0f}",
            f"{(~cell['is_bound']).sum()} of {len(cell)}",
            median_time(cell).text(),
        ]
        for (family, arm, sweeps), cell in race.lines.groupby(["family", "arm", "sweeps"], sort=False)
        if sweeps
    ]
    note = "On all QUBOs, so the least of these times is too hopeful."
    return Table("By sweeps", ["family", "sampler", "sweeps", "solved", race.time_name], lines, 3, note, True)
