"""The report of trainings, on made-up figures."""

import pytest

from routefold.errors import InputError
from routefold.runs.rows import write_rows
from routefold.studies.report import page, write_report
from routefold.studies.report.figures import figures
from routefold.studies.results import load_studies
from tests.studies.sweeps import grid, sweep, training, validated


def trainings(out, *jobs, **fields):
    """Each job is its varied values, and its gaps from the start on."""
    left = [(varied, validated(out / str(n), *gaps, **fields)) for n, (varied, gaps) in enumerate(jobs)]
    return sweep(out, left, "train")


def plots(out):
    (study,) = load_studies(out)
    return figures(study, page._rankings(study, None))


@pytest.fixture
def said(monkeypatch):
    monkeypatch.setattr(page, "figures", lambda *arguments: [])

    def report(out):
        lines = []
        write_report(out, out, say=lines.append)
        return lines

    return report


def test_the_first_figure_has_the_gap_by_round_and_by_minutes_with_the_baselines(tmp_path):
    drawn = plots(trainings(tmp_path, ({"seed": 0}, (0.5, 0.035, 0.02, 0.025))))
    by_round, by_minutes = next(drawn).figure.axes
    lines = {line.get_label(): line for line in by_round.lines}
    assert lines["trained"].get_xydata().tolist() == [[-1, 0.5], [0, 0.035], [1, 0.02], [2, 0.025]]
    assert list(by_minutes.lines[0].get_xdata()) == [0, 0.5, 1, 1.5]
    assert lines["savings, 3.00%"].get_ydata()[0] == 0.03
    assert [line.get_xydata().tolist() for line in by_round.lines if line.get_marker() == "*"] == [[[1, 0.02]]]
    # Random weights and a poor baseline are named above the axis, which has room for every round's interval.
    assert 0 < by_round.get_ylim()[0] < 0.85 * 0.02 < 1.15 * 0.035 < by_round.get_ylim()[1] < 0.05
    assert by_round.texts[0].get_text() == "↑ start 50.0%\n↑ heuristic 40.0%"
    groups = next(drawn).figure.axes
    assert [(axes.get_title(), axes.lines[0].get_ydata()[2]) for axes in groups] == [("C (8)", 0.01), ("R (8)", 0.03)]
    assert [plot.title for plot in drawn] == ["training", "learning from cost"]


def test_an_arms_line_is_the_mean_of_its_seeds_as_far_as_all_went(tmp_path):
    jobs = [("a", 0, (0.5, 0.3, 0.04, 0.01)), ("a", 1, (0.5, 0.1, 0.02)), ("b", 0, (0.5, 0.2))]
    out = trainings(tmp_path, *(({"algorithm": name, "seed": seed}, gaps) for name, seed, gaps in jobs), imitated=0)
    axes = next(plots(out)).figure.axes[0]
    assert list(axes.lines[0].get_ydata()) == pytest.approx([0.5, 0.2, 0.03])
    assert [line.get_label() for line in axes.lines if line.get_label() in "ab"] == ["a", "b"]
    assert axes.get_yscale() == "log"


def test_the_page_opens_with_validation_and_then_the_test_beside_its_baselines(tmp_path, said):
    trainings(tmp_path, ({"seed": 0}, (0.5, 0.035, 0.02)))
    write_rows(tmp_path / "0/results.csv", own := grid(cost=101.0, scorer="trained", seconds=1.0))
    write_rows(tmp_path / "0/comparison.csv", own + grid(scorer="savings", seconds=0.5))
    validation, test = said(tmp_path)
    assert validation.startswith("train: Validation gap 2.00% [1.70%, 2.30%]. Round 1 was kept")
    assert "50.00% at the start (random weights), 3.00% for savings" in validation
    assert test == "train: Test: gap to best found 1.00%. On these 8 held-out instances it is 0.00% for savings."
    table = (tmp_path / "tables/train-test-beside-other-scorers.csv").read_text()
    assert "savings,8,100.0%,100.00,0.00%,4.00" in table
    assert "round 0&#39;s own labels" not in (tmp_path / "report.html").read_text()


def test_a_training_that_gained_nothing_says_so_even_while_it_runs(tmp_path, said):
    trainings(tmp_path, ({"seed": 0}, (0.01, 0.02)), imitated=0)
    assert "No round beat the starting weights" in said(tmp_path)[0]
    (tmp_path / "0/metrics.json").unlink()
    assert "No round beat the starting weights" in said(tmp_path)[0]
    assert next(plots(tmp_path)).title == "validation"


def test_trainings_on_other_validation_sets_are_not_ranked_against_each_other(tmp_path, said):
    jobs = [({"a": n}, validated(tmp_path / str(n), 0.5, 0.02 + n / 100, max_calls=n + 1)) for n in range(2)]
    assert not any("leads" in line or "lowest" in line for line in said(sweep(tmp_path, jobs, "train")))
    assert "2 validation sets" in (tmp_path / "report.html").read_text()


def test_a_gap_without_a_validation_set_is_said_to_be_to_the_runs_own_labels(tmp_path, said):
    said(sweep(tmp_path, [({"seed": 0}, training(0.6) | {"val_gap": 0.01})], "train"))
    assert "is to round 0&#39;s own labels" in (tmp_path / "report.html").read_text()


def test_a_damaged_file_is_refused_by_name(tmp_path):
    trainings(tmp_path, ({"seed": 0}, (0.5, 0.02)), kept=7)
    with pytest.raises(InputError, match=r"validation\.json: is not the validation of a training"):
        write_report(tmp_path, tmp_path)
