"""The measures that a report knows, and how it writes them."""

from typing import NamedTuple

import pandas as pd

from routefold.studies.statistics import Estimate, values_of

NO_RESULT = "no result"


class Measure(NamedTuple):
    column: str
    label: str
    form: str
    interval: bool = False  # the main measures: shown with an interval, plotted and tested
    logarithmic: bool = False

    def write(self, value: float | None) -> str:
        if value is None or pd.isna(value):
            return NO_RESULT
        # A rare event must not read as one that never happened.
        return format(value, ".3%" if self.form == ".1%" and 0 < value < 0.001 else self.form)

    def write_estimate(self, estimate: Estimate) -> str:
        if estimate.low is None or not self.interval:
            return self.write(estimate.mean)
        return f"{self.write(estimate.mean)} [{self.write(estimate.low)}, {self.write(estimate.high)}]"


MEASURES = (
    Measure("feasible", "feasible", ".1%", interval=True),
    Measure("gap", "gap to OR-Tools", "z.2%", interval=True),
    Measure("best_known_gap", "gap to best known", "z.2%", interval=True),
    Measure("raw_feasible", "best sample feasible", ".1%"),
    Measure("raw_violations", "raw violations", ".2f", interval=True),
    Measure("raw_feasible_rate", "samples feasible", ".1%", interval=True),
    Measure("raw_mean_violations", "violations a sample", ".2f"),
    Measure("qubo_variables", "variables", ",.0f", logarithmic=True),
    Measure("qubo_calls", "calls", ",.0f", logarithmic=True),
    Measure("pool_gap", "gap to pool optimum", "z.2%"),
    Measure("qpu_chain_break_fraction", "broken chains", ".1%"),
    Measure("qpu_submissions", "submissions", ",.0f"),
    Measure("qpu_access_seconds", "QPU seconds", ".2f"),
    Measure("seconds", "seconds", ".2f"),
)
BY_COLUMN = {measure.column: measure for measure in MEASURES}


def present(rows: pd.DataFrame) -> list[Measure]:
    """Those with a value. A gap that only infeasible runs have is shown too, as no result."""
    measures = [m for m in MEASURES if m.column in rows and rows[m.column].notna().any()]
    return [m for m in measures if m.column != "qubo_calls" or values_of(rows, m.column).max() > 1]
