import warnings
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot

import routefold
from routefold.problem import travel
from routefold.solvers.solver import Outcome, Result
from routefold.studies import fonts
from routefold.studies.drawing import literal
from tests.instances import random_instance

PLAN = Result([[1, 2, 3]], 10.0, (), 0.0, {}, Outcome([[1, 2, 3]]))


@pytest.fixture(autouse=True)
def _closed():
    yield
    pyplot.close("all")


def legs(axes):
    """Those that touch the depot, and the others."""
    return [collection.get_segments()[0] for collection in axes.collections[:2]]


def test_an_open_route_has_no_way_home():
    instance = random_instance(0, 3)
    assert legs(routefold.plot(instance, PLAN))[0] == pytest.approx(instance.coordinates[[1, 0, 3]])
    axes = pyplot.subplots()[1]
    assert routefold.plot(replace(instance, travel=instance.travel.without_return()), PLAN, ax=axes) is axes
    assert legs(axes)[0] == pytest.approx(instance.coordinates[[1, 0]])


@pytest.mark.parametrize("longitude", [10, 179.95])
def test_degrees_are_drawn_in_true_proportions_even_beside_a_matrix(longitude):
    points = np.array([[0, 60], [0, 60.05], [0.2, 60.05], [0.2, 59.95]])
    points[:, 0] = (points[:, 0] + longitude + 180) % 360 - 180
    true = travel.from_degrees(points, 60).to_matrix()
    instance = replace(random_instance(0, 3), travel=travel.from_matrix(true), coordinates=points, degrees=True)
    axes = routefold.plot(instance, PLAN)
    axes.figure.draw_without_rendering()
    east, south = np.linalg.norm(np.diff(axes.transData.transform(legs(axes)[1]), axis=0), axis=1)
    assert east / south == pytest.approx(true[1, 2] / true[2, 3], rel=0.01)


def test_a_map_estimated_from_travel_bears_missing_roads_and_open_routes():
    instance = random_instance(0, 3)
    matrix = instance.travel.to_matrix().copy()
    unmapped = replace(instance, coordinates=None, travel=travel.from_matrix(matrix).without_return())
    first, depot = legs(routefold.plot(unmapped, PLAN))[0]
    assert np.linalg.norm(first - depot) == pytest.approx(matrix[0, 1], rel=0.01)
    matrix[1, 3] = np.inf
    assert np.isfinite(legs(routefold.plot(replace(unmapped, travel=travel.from_matrix(matrix)), PLAN))[1]).all()


def test_the_result_of_another_instance_is_refused():
    with pytest.raises(routefold.InputError, match="customer 3"):
        routefold.plot(random_instance(0, 2), PLAN)


def test_names_get_a_font_that_has_their_letters_or_else_a_number(tmp_path, monkeypatch):
    """STIX comes with matplotlib, and has a few letters that its usual font lacks. No font has the last plane's."""
    lent, lacking = "\u210a", "\U00020000"
    monkeypatch.setattr(fonts, "_families", lambda: ["STIXGeneral"])
    fonts._family_with.cache_clear()
    instance = replace(random_instance(0, 3), name=lacking, stops=(lacking, "Zoë", lent, f"a{lacking}"))
    axes = routefold.plot(instance, PLAN)
    assert [text.get_text() for text in axes.texts[:4]] == ["depot", "Zoë", lent, "#3"]
    assert "STIXGeneral" in axes.texts[2].get_fontfamily() and axes.get_title().startswith("cost")
    assert literal(f"a{lacking}") == "a<20000>"
    with warnings.catch_warnings(action="error"):
        axes.figure.savefig(tmp_path / "routes.png")
    fonts._family_with.cache_clear()
