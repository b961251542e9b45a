import re

from routefold.jobs.commands.terminal import print_summary
from routefold.runs.rows import blank


def test_the_closing_table_has_the_figures_that_the_runs_have(capsys):
    row = blank() | {"customers": 20, "feasible": True, "vehicles": 4}
    known, unknown = row | {"cost": 110.0, "best_known_gap": 0.1}, row | {"cost": 90.0}
    print_summary([known, unknown, row | {"feasible": False, "cost": 1.0, "best_known_gap": -0.99}])
    head, line, note = capsys.readouterr().out.splitlines()
    assert dict(zip(re.split("  +", head), line.split(), strict=True)) == {
        "customers": "20",
        "runs": "3",
        "feasible": "66.7%",
        "cost": "100",
        "vehicles": "4.0",
        "gap to best known": "10.00%",
    }
    assert note == "only 1 of the 2 feasible runs have a gap to best known"
