import html
import re
import shutil

import routefold
from routefold.jobs.sweep_table import print_sweep
from routefold.runs.sweep_record import Sweep, SweepJob
from routefold.studies.results import load_studies
from routefold.studies.table import Table
from tests.commands import rows

SMALL = "customers=6 dataset.count=3 seeds=[0,1] workers=1 logger=none"


def test_finds_what_varied_and_writes_one_page(cli, tmp_path):
    assert cli(f"evaluate -m {SMALL} scorer=none,heuristic solver.reads=5,20", out=tmp_path)[0] == 0
    assert load_studies(tmp_path)[0].factors == ["scorer", "solver.reads"]
    (tmp_path / "3" / "results.csv").unlink()
    assert cli("report", runs=tmp_path)[0] == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{sum(float(row['raw_violations']) for row in rows(tmp_path / '0')) / 6:.2f}" in page
    assert "no result" not in page
    assert "1 of 4 jobs did not finish: 1 stopped or still running." in page
    tests = (tmp_path / "tables" / "evaluate-tests-of-scorer.tex").read_text()
    means = (sum(float(row["raw_violations"]) for row in rows(tmp_path / job)) / 6 for job in "02")
    assert "raw violations & {:.2f} / {:.2f}".format(*means) in tests
    assert "at solver.reads=20" not in tests
    assert all(address.startswith(("data:", "#")) for address in re.findall(r'(?:src|href)="(.*?)"', page))
    assert {path.suffix for path in (tmp_path / "figures").iterdir()} == {".png", ".pdf"}
    assert r"\toprule" in (tmp_path / "tables" / "evaluate-results.tex").read_text()


def test_names_stay_text(cli, tmp_path, cases):
    names = ["=<b>$x^$ ${y}", "NA"]
    (tmp_path / "in").mkdir()
    for name in names:
        shutil.copy(cases / "decimals.txt", tmp_path / "in" / f"{name}.txt")
    grid = "evaluate dataset=files solver=repair_only workers=1 logger=none"
    assert cli(grid, dataset__path=tmp_path / "in", out=tmp_path / "run")[0] == 0
    assert rows(tmp_path / "run")[0]["instance"] == "'" + names[0]
    assert cli("report", runs=tmp_path / "run", out=tmp_path / "elsewhere")[0] == 0
    page = (tmp_path / "elsewhere" / "report.html").read_text(encoding="utf-8")
    assert all(f">{html.escape(name)}<" in page for name in names)


def test_latex_is_escaped():
    table = Table("a\nb", ["x_1", "%"], [["[$&]", "\\input{a}"]]).to_latex()
    assert r"x\_1 & \% \\" in table
    assert r"{[}\$\&{]} & \textbackslash{}input\{a\} \\" in table
    assert table.startswith("% a b.\n")


def test_a_folder_without_runs_is_refused_and_not_made(cli, tmp_path):
    assert cli("report", runs=tmp_path)[0] == cli("report", runs=tmp_path / "absent")[0] == 2
    assert not list(tmp_path.iterdir())


def test_labels_reach_the_terminal_and_the_tables_and_may_change_later(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("routefold.studies.report.page.figures", lambda *arguments: [])
    keys = "-m scorer=savings,heuristic solver.reads=2 customers=5 dataset.count=1 seed=0 workers=1 logger=none"
    keys += " reference=false"
    code, printed = cli(f"evaluate {keys} arm_labels={{saving:CW}}", out=tmp_path / "none")
    assert (code, "did you mean savings" in printed, (tmp_path / "none").exists()) == (2, True, False)
    assert re.search(r"0 +CW +100.00% +[\d.]+%", cli(f"evaluate {keys} arm_labels={{savings:CW}}", out=tmp_path)[1])
    routefold.evaluate(*keys.split(), arm_labels={"scorer=savings": "Clarke & Wright, '64"}, out=tmp_path)
    routefold.report(tmp_path, arm_labels={"heuristic": "by hand"})
    ranking = (tmp_path / "tables" / "evaluate-ranking.tex").read_text()
    assert (r"& Clarke \& Wright, '64 &" in ranking, "& by hand &" in ranking) == (True, True)
    assert set(routefold.load_results(tmp_path)["scorer"]) == {"savings", "heuristic"}


def test_a_sweep_of_trainings_ends_with_their_validation_gaps(tmp_path, capsys):
    job = SweepJob(
        "0", {"seed": 0}, "done", value=3.3, figures={"val_gap": 0.02, "val_gap_low": 0.01, "val_gap_high": 0.03}
    )
    print_sweep(Sweep("train", ["seed"], jobs=[job]), tmp_path, "val_loss", {})
    assert "job  seed  val_gap\n0    0     2.00% [1.00%, 3.00%]\n" in capsys.readouterr().out
    print_sweep(Sweep("train", ["seed"], jobs=[job], fixed={"optimized_metric": "val_loss"}), tmp_path, "val_loss", {})
    assert "val_loss" in capsys.readouterr().out
