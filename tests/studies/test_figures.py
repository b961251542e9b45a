"""Which figure a design gets, and that it shows the right numbers."""

import itertools

import numpy as np
import pytest

from routefold.studies.measures import main_measure
from routefold.studies.ranking import rankings
from routefold.studies.report import search
from routefold.studies.report.canvas import short_names
from routefold.studies.report.figures import figures
from routefold.studies.results import load_studies
from tests.studies.sweeps import grid, sweep, training


def plots(out):
    (study,) = load_studies(out)
    return figures(study, rankings(study.compared, main_measure(study.compared)))


def assert_legend_is_short_and_clear(figure):
    figure.draw_without_rendering()
    legend = figure.legends[-1]
    assert len(legend.get_texts()) <= 8
    assert not any(
        axes.get_legend() or axes.get_tightbbox().overlaps(legend.get_window_extent()) for axes in figure.axes
    )
    assert figure.bbox.x0 <= legend.get_window_extent().x0


def test_two_factors_give_a_heat_map_that_names_the_failures(tmp_path):
    jobs = [({"a": a, "b": b}, grid(gap=n / 10)) for n, (a, b) in enumerate(itertools.product("xy", "pqr"))]
    jobs[4] = jobs[4][0], ("refused", "why")
    axes = next(plots(sweep(tmp_path, jobs))).figure.axes[0]
    assert axes.collections[0].get_array().filled(9).round(9).tolist() == [[0, 0.1, 0.2], [0.3, 9, 0.5]]
    assert {text.get_position(): text.get_text() for text in axes.texts}.items() >= {
        (1, 1): "refused",
        (2, 0): "20.00%",
    }.items()
    assert [label.get_text() for label in (*axes.get_xticklabels(), *axes.get_yticklabels())] == list("pqrxy")


def test_a_numeric_factor_gives_curves_in_facets_and_an_arm_without_it_a_level_line(tmp_path):
    settings = itertools.product([100, 1, 10], "abcd", "xyz")
    jobs = [({"reads": n, "scorer": s, "encoding": e}, grid(2, gap=1 / n)) for n, s, e in settings]
    jobs.append(({"reads": None, "scorer": "e", "encoding": "x"}, grid(2, gap=0.7)))
    figure = next(plots(sweep(tmp_path, jobs))).figure
    assert [axes.get_title() for axes in figure.axes] == ["encoding=x", "encoding=y", "encoding=z"]
    first, *_, level = figure.axes[0].lines
    assert first.get_xydata() == pytest.approx(np.array([[1, 1], [10, 0.1], [100, 0.01]]))
    assert (level.get_label(), level.get_ydata()[0]) == ("e", 0.7)
    assert_legend_is_short_and_clear(figure)


def test_many_trainings_get_learning_curves_with_the_best_in_colour(tmp_path):
    jobs = [({"scorer.hidden": n}, training(0.5, 0.5 + n / 100)) for n in range(1, 33)]
    figure = next(plots(sweep(tmp_path, jobs, "train"))).figure
    assert len(figure.axes[1].lines) == 32
    assert (figure.axes[1].lines[0].get_label(), *figure.axes[1].lines[0].get_ydata()) == (
        "32",
        0.5,
        pytest.approx(0.82),
    )
    assert_legend_is_short_and_clear(figure)


def test_the_training_figure_explains_its_own_lines(tmp_path):
    figure = next(plots(sweep(tmp_path, [({"scorer.hidden": 8}, training(0.5, 0.6))], "train"))).figure
    (key,) = figure.legends
    styles = {text.get_text(): line.get_linestyle() for text, line in zip(key.get_texts(), key.get_lines())}
    assert styles == {"validation graphs": "-", "training graphs": ":", "kept epoch": "None"}


def test_a_search_shows_its_trials_and_the_best_so_far(tmp_path):
    jobs = [({"lr": n / 10, "conv": "ab"[n % 2]}, training(auc)) for n, auc in enumerate([0.6, 0.9, 0.8])]
    jobs.insert(1, ({"lr": 5.0, "conv": "a"}, ("failed", "diverged")))
    (study,) = load_studies(sweep(tmp_path, jobs, "train", search={"metric": "val_loss", "direction": "minimize"}))
    history, slices, curves = search.figures(study)
    so_far, failed = history.figure.axes[0].lines
    assert (list(so_far.get_ydata()), list(failed.get_xdata())) == (pytest.approx([0.4, 0.4, 0.1, 0.1]), [1])
    assert [axes.get_xlabel() for axes in slices.figure.axes] == ["lr", "conv"]
    assert curves.figure.axes[0].lines[0].get_label() == "trial 2"


def test_long_paths_are_told_apart_by_what_differs():
    paths = [f"outputs/a_long_folder_name/{name}/scorer.safetensors" for name in ("first", "$econd")]
    assert list(short_names(paths).values()) == ["first", r"\$econd"]


def test_the_colour_bar_of_a_share_ends_at_all(tmp_path):
    jobs = [({"a": a, "b": b}, grid(2, gap=0.1)) for a, b in itertools.product("xy", "pq")]
    figure = next(plot for plot in plots(sweep(tmp_path, jobs)) if plot.title == "feasible").figure
    assert figure.axes[1].get_ylim() == (0, 1)
