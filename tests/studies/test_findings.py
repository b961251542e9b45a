"""What a report says, on sweeps whose answers are known. Nothing is drawn here."""

import csv
import html
import itertools
import re

import numpy as np
import pytest

from routefold.errors import InputError
from routefold.studies.report import page, search, write_report
from routefold.studies.report.findings import counted
from tests.studies.sweeps import grid, sweep, training


@pytest.fixture(autouse=True)
def _no_figures(monkeypatch):
    monkeypatch.setattr(page, "figures", lambda *arguments: [])
    monkeypatch.setattr(search, "figures", lambda *arguments: [])


def first_screen(out, **options):
    text = write_report(out, out, **options).read_text(encoding="utf-8")
    text = re.split(r"<table|<details", text.partition('class="first"')[2])[0]
    return " ".join(html.unescape(re.sub(r"<.*?>", " ", text)).split())


def table(out, name):
    with (out / "tables" / f"evaluate-{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def gaps(start, slope=0.01, **others):
    return grid(gap=lambda number: start + slope * number, **others)


def test_the_winner_has_its_lead_with_an_interval_and_holms_p(tmp_path):
    sweep(tmp_path, [({"scorer": "a"}, gaps(0.3)), ({"scorer": "b"}, gaps(0.1)), ({"scorer": "c"}, gaps(0.2))])
    said = first_screen(tmp_path)
    assert "scorer a, b, c" in said
    assert "scorer=b wins, with gap to reference 13.50% [" in said
    assert f"scorer=c, is 10.00 points [10.00, 10.00] on 8 instances (p = {2 / 2**8:.2g}, Holm {4 / 2**8:.2g})" in said
    assert "What failed Nothing" in said
    tests = [line for line in table(tmp_path, "tests-of-scorer") if line["measure"] == "gap to reference"]
    assert [(line["p by instance"], line["Holm p"]) for line in tests] == [("0.0078", "0.023")] * 3


def test_a_lead_within_the_noise_is_no_win(tmp_path):
    noisy = grid(gap=lambda number: 0.21 + 0.1 * (-1) ** number)
    said = first_screen(sweep(tmp_path, [({"scorer": "a"}, grid(gap=0.2)), ({"scorer": "b"}, noisy)]))
    assert "scorer=a leads" in said
    assert "do not tell the two apart" in said


@pytest.mark.parametrize("failing", [{"feasible": False}, {"feasible": None, "gap": None, "error": "out of memory"}])
def test_no_arm_wins_by_failing_on_the_hard_instances(tmp_path, failing):
    lucky = [row | failing if row["gap"] > 0.25 else row for row in gaps(0.0, 0.1)]
    said = first_screen(sweep(tmp_path, [({"scorer": "lucky"}, lucky), ({"scorer": "sound"}, gaps(0.01, 0.1))]))
    assert "scorer=sound leads" in said
    assert "scorer=lucky reaches 10.00%, but is feasible in only 37.5% of the runs" in said
    assert ("5 of 16 runs ended in an error. 5 runs: out of memory" in said) == ("error" in failing)


def test_one_infeasible_run_does_not_outweigh_a_far_smaller_gap(tmp_path):
    cheap = gaps(0.1, feasible=lambda number: number > 0)
    said = first_screen(sweep(tmp_path, [({"scorer": "sure"}, gaps(0.5)), ({"scorer": "cheap"}, cheap)]))
    assert "scorer=cheap leads" in said
    assert "scorer=sure is feasible more often, in 100.0%, but reaches 53.50%" in said


def test_arms_on_other_instances_are_not_ranked_against_each_other(tmp_path):
    jobs = [
        ({"dataset": name, "scorer": scorer}, gaps(base + extra, prefix=name))
        for name, base in (("easy", 0.0), ("hard", 0.5))
        for scorer, extra in (("a", 0.1), ("b", 0.0))
    ]
    said = first_screen(sweep(tmp_path, jobs))
    assert "dataset=easy, scorer=b wins" in said
    assert "dataset=hard, scorer=b wins" in said


def test_refused_and_dead_jobs_are_on_the_first_screen_and_empty_cells_nowhere(tmp_path):
    jobs = [
        ({"scorer": s, "encoding": e, "penalty": p}, ("refused", "no <weights>") if s == "d" else gaps(n / 100))
        for n, (s, e, p) in enumerate(itertools.product("abcd", "wxyz", "pqrs"))
    ]
    jobs[5] = jobs[5][0], ("dead", "killed")
    said = first_screen(sweep(tmp_path, jobs))
    assert "17 of 64 jobs did not finish: 1 died and 16 refused." in said
    assert "16 refused (all with scorer=d): no <weights>" in said
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "no result" not in text.replace("A run with no result", "")
    assert re.sub(r"<details.*?</details>", "", text, flags=re.DOTALL).count("<tr>") == 11
    assert "<tbody>\n</tbody>" not in text
    assert len(table(tmp_path, "jobs-that-did-not-finish")) == 17
    # The dead job's setting is left out of the other scorers' means too.
    assert [line["runs"] for line in table(tmp_path, "by-scorer-over-all-else")] == ["120"] * 3


def test_a_sweep_of_which_every_job_was_refused_still_has_a_report(tmp_path):
    said = first_screen(sweep(tmp_path, [({"scorer": name}, ("refused", "no such file")) for name in "ab"]))
    assert "No job has a result" in said
    assert "2 refused: no such file" in said


def test_an_arm_that_does_not_read_a_factor_counts_once_and_is_still_compared(tmp_path):
    jobs = [
        ({"encoding": "position", "penalty": "static"}, gaps(0.5)),
        ({"encoding": "position", "penalty": "adaptive"}, gaps(0.3)),
        ({"encoding": "link", "penalty": None}, gaps(0.1)),
        ({"encoding": "link", "penalty": None}, ("duplicate", None, "2")),
    ]
    assert re.search("3 jobs, 3 arms, 24 runs .* 1 more came out the same", first_screen(sweep(tmp_path, jobs)))
    assert [line["runs"] for line in table(tmp_path, "by-penalty-over-all-else")] == ["8", "8"]
    tests = [line for line in table(tmp_path, "tests-of-encoding") if line["measure"] == "gap to reference"]
    assert [(line["customers"], line["difference"][:5], line["pairs"]) for line in tests] == [
        ("10", "30.00", "8"),
        ("all, at penalty=static", "40.00", "8"),
        ("all, at penalty=adaptive", "20.00", "8"),
    ]


def test_a_note_is_no_factor(tmp_path):
    jobs = [({"note": note, "scorer": scorer}, gaps(0.1)) for note, scorer in ("xa", "yb")]
    assert "note" not in first_screen(sweep(tmp_path, jobs, notes=["note"])).replace("class=", "")


def test_with_fewest_vehicles_the_fleet_ranks_and_cost_breaks_ties(tmp_path):
    def arm(vehicles, cost):
        return grid(objective="vehicles", best_known_vehicles=3, vehicles=vehicles, cost=lambda number: cost + number)

    said = first_screen(sweep(tmp_path, [({"solver": s}, arm(*f)) for s, f in zip("abc", [(5, 10), (4, 99), (4, 90)])]))
    assert "solver=c leads, with vehicles above best known 1.00" in said
    assert "4.00 vehicles a run, beside a best-known fleet of 3.00" in said
    assert "its lead over the next, solver=b, is 9.0" in said.lower()
    assert [line["solver"] for line in table(tmp_path, "ranking")] == ["c", "b", "a"]
    assert [(line["vehicles"], line["best known"]) for line in table(tmp_path, "fleets")][:2] == [
        ("40.0", "24"),
        ("32.0", "24"),
    ]
    assert "gap" not in (tmp_path / "tables" / "evaluate-results.csv").read_text()


def test_without_a_reference_arms_are_held_against_the_best_found_or_the_users_measure(tmp_path):
    sweep(tmp_path, [({"scorer": "a"}, grid(cost=110, raw_violations=1)), ({"scorer": "b"}, grid(raw_violations=2))])
    assert "scorer=b wins, with gap to best found 0.00%" in first_screen(tmp_path)
    assert "scorer=a wins, with raw violations 1.00" in first_screen(tmp_path, measure="raw_violations")
    with pytest.raises(InputError, match=r"measure=gap is not among .* cost, raw_violations"):
        first_screen(tmp_path, measure="gap")


def test_trainings_without_test_rows_are_ranked_by_validation_over_seeds(tmp_path):
    jobs = [
        ({"scorer": s, "seed": n}, training(0.5, auc + n / 100)) for s, auc in (("a", 0.7), ("b", 0.9)) for n in (0, 2)
    ]
    said = first_screen(sweep(tmp_path, jobs, "train"))
    assert "scorer=b leads, with validation AUC 0.910 [0.783, 1.037]" in said
    assert "on 2 training seeds" in said


def test_a_search_names_its_best_trial_and_tests_no_factor(tmp_path):
    jobs = [({"optimizer.lr": 0.0123456 * n}, training(auc)) for n, auc in enumerate([0.6, 0.9, 0.8], 1)]
    jobs.append(({"optimizer.lr": 9.0}, ("refused", "training diverged")))
    said = first_screen(sweep(tmp_path, jobs, "train", search={"metric": "val_auc", "direction": "maximize"}))
    assert (
        "Trial 1 leads, with validation AUC 0.900 optimizer.lr=0.0247. Its lead over the next, trial 2, is 0.100"
        in said
    )
    assert "1 refused (trial 3): training diverged" in said
    assert not list(tmp_path.glob("tables/*tests*"))


def test_a_count_from_numpy_is_worded_like_any_other():
    assert [counted(np.int64(number), "QUBO") for number in (1, 2)] == ["1 QUBO", "2 QUBOs"]
