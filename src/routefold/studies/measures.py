"""The measures that a report knows, and how it writes them."""

import math
from typing import NamedTuple

import pandas as pd

from routefold.studies.statistics import Estimate, values_of
from routefold.studies.traces import RIVAL, TRACE, cheapest_found, primal_integrals

NO_RESULT = "–"
_FLEET = ("best_known_vehicles", "extra_vehicles")


class Measure(NamedTuple):
    column: str
    label: str
    form: str
    interval: bool = False  # the main measures: shown with an interval, plotted and tested
    logarithmic: bool = False
    higher_wins: bool = False
    digits: int = 0  # the fewest significant ones, for a figure whose size depends on the instances

    @property
    def is_share(self) -> bool:
        return self.form.endswith("%")

    def write(self, value: float | None) -> str:
        if value is None or pd.isna(value):
            return NO_RESULT
        if self.digits and 0 < abs(value) < math.inf:
            return f"{value:z,.{min(self.digits, max(1, self.digits - 1 - math.floor(math.log10(abs(value)))))}f}"
        # A rare event must not read as one that never happened, nor a nearly sure one as sure.
        is_rare = self.form == ".1%" and (0 < value < 0.001 or 0.999 < value < 1 - 1e-9)
        return format(value, ".3%" if is_rare else self.form)

    def write_estimate(self, estimate: Estimate) -> str:
        if estimate.low is None:
            return self.write(estimate.mean)
        return f"{self.write(estimate.mean)} [{self.write(estimate.low)}, {self.write(estimate.high)}]"

    def write_difference(self, estimate: Estimate) -> str:
        """Between two shares, in percentage points."""
        mean, bracket, interval = self.write_estimate(estimate).replace("%", "").partition(" [")
        return mean + " points" * (self.is_share and estimate.mean is not None) + bracket + interval


MEASURES = (
    Measure("feasible", "feasible", ".1%", interval=True, higher_wins=True),
    Measure("gap", "gap to reference", "z.2%", interval=True),
    Measure("best_known_gap", "gap to best known", "z.2%", interval=True),
    Measure("found_gap", "gap to best found", "z.2%", interval=True),
    Measure("primal_integral", "primal integral", "z.2%", interval=True),
    Measure("vehicles", "vehicles", "z.2f"),
    Measure("best_known_vehicles", "best-known fleet", "z.2f"),
    Measure("extra_vehicles", "vehicles above best known", "z.2f", interval=True),
    Measure("cost", "cost", "z,.1f", digits=5),
    Measure("raw_feasible", "best sample feasible", ".1%", higher_wins=True),
    Measure("raw_violations", "raw violations", "z.2f", interval=True),
    Measure("raw_feasible_rate", "samples feasible", ".1%", interval=True, higher_wins=True),
    Measure("raw_mean_violations", "violations a sample", "z.2f"),
    Measure("qubo_variables", "variables", "z,.0f", logarithmic=True),
    Measure("qubo_calls", "calls", "z,.0f", logarithmic=True),
    Measure("pool_gap", "gap to pool optimum", "z.2%"),
    Measure("qpu_chain_break_fraction", "broken chains", ".1%"),
    Measure("qpu_submissions", "submissions", "z,.0f"),
    Measure("qpu_access_seconds", "QPU seconds", "z.2f"),
    Measure("embedded", "embedded", ".1%", interval=True, higher_wins=True),
    Measure("longest_chain", "longest chain", "z.1f", interval=True),
    Measure("qubits", "qubits", "z,.0f", logarithmic=True),
    Measure("val_gap", "validation gap", "z.2%", interval=True),
    Measure("val_auc", "validation AUC", "z.3f", interval=True, higher_wins=True),
    Measure("val_recall_at_k", "validation recall@k", "z.3f", interval=True, higher_wins=True),
    Measure("val_loss", "validation loss", "z.4f"),
    Measure("seconds", "seconds", "z.2f"),
)
BY_COLUMN = {measure.column: measure for measure in MEASURES}


def counts_vehicles(rows: pd.DataFrame) -> bool:
    return "objective" in rows and bool((rows["objective"] == "vehicles").any())


def with_derived(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds the vehicles above the best-known fleet, a gap for arms that have no other, and primal integrals."""
    if counts_vehicles(rows):
        return rows.assign(extra_vehicles=values_of(rows, "vehicles") - values_of(rows, "best_known_vehicles"))
    if "cost" in rows and (rows["condition"].nunique() > 1 or RIVAL in rows) and not gap_column(rows):
        costs, best = values_of(rows, "cost"), cheapest_found(rows)
        rows = rows.assign(found_gap=(costs / best.where(best > 0) - 1).mask(costs == best, 0.0))
    if TRACE in rows and (gap := gap_column(rows)):
        rows = rows.assign(primal_integral=primal_integrals(rows, gap))
    return rows


def gap_column(rows: pd.DataFrame) -> str | None:
    """The gap to the best yardstick that every feasible run has."""
    return _complete(rows, "best_known_gap", "gap", "found_gap")


def present(rows: pd.DataFrame) -> list[Measure]:
    """Those with a value."""
    measures = [m for m in MEASURES if m.column in rows and values_of(rows, m.column).notna().any()]
    measures = [m for m in measures if m.column != "qubo_calls" or values_of(rows, m.column).max() > 1]
    if counts_vehicles(rows):
        return [m._replace(interval=True) if m.column in ("vehicles", "cost") else m for m in measures]
    return [m for m in measures if m.column not in _FLEET]


def main_measure(rows: pd.DataFrame, asked: str | None = None) -> Measure | None:
    """What the arms are ranked by: the one asked for, else the objective, by the best yardstick that all runs have."""
    columns = [measure.column for measure in present(rows)]
    costs = ("extra_vehicles", "vehicles") if counts_vehicles(rows) else ("best_known_gap", "gap", "found_gap", "cost")
    others = ("longest_chain", "val_gap", "val_auc", "val_loss", "feasible", "embedded")
    column = asked or next((c for c in (_complete(rows, *costs), *others) if c in columns), None)
    return BY_COLUMN[column]._replace(interval=True) if column else None


def success(rows: pd.DataFrame) -> Measure | None:
    """The measure that says whether a run gave anything to judge."""
    return next((BY_COLUMN[column] for column in ("feasible", "embedded") if column in rows), None)


def _complete(rows: pd.DataFrame, *columns: str) -> str | None:
    """The first that every feasible run has."""
    feasible = values_of(rows, "feasible") == 1
    return next((c for c in columns if c in rows and values_of(rows, c)[feasible].notna().all()), None)
