"""Sweeps over lists, and what can be done with a result, from Python."""

from pathlib import Path

import dimod
import pandas as pd
import pytest

import routefold
from routefold import InputError
from routefold.coarsening.scorers import HeuristicScorer
from routefold.data.plans.solutions import read_solution
from tests.networks import Flat, Legs
from tests.training import FIT

BAKERY = Path(__file__).parents[1] / "data" / "bakery.csv"
SMALL = {"customers": [5], "seed": 0, "reference": False, "workers": 1, "logger": "none"}


def test_a_list_of_options_and_objects_is_swept_and_resumed(tmp_path):
    def sweep():
        scorers, samplers = [HeuristicScorer(beta=0), HeuristicScorer(beta=9)], [dimod.RandomSampler(), "lanes"]
        keys = {"scorer": scorers, "sampler": samplers, "multirun": True, "out": tmp_path, **SMALL}
        return routefold.evaluate("dataset.count=1", **keys)

    rows = sweep()
    assert (rows.scorer + " " + rows.sampler).tolist() == [
        f"HeuristicScorer-{number} {sampler}" for number in (1, 2) for sampler in ("RandomSampler", "lanes")
    ]
    assert rows.raw_violations[0] > rows.raw_violations[1]
    assert sweep().seconds.tolist() == rows.seconds.tolist()


def test_networks_of_ones_own_are_swept_on_ones_own_features_and_loss(tmp_path):
    def squared(logits, targets):
        return (logits.sigmoid() - targets.labels).square().mean()

    keys = {"scorer": [Flat(2), Flat(3)], "features": Legs(), "loss": squared, "multirun": True, "out": tmp_path}
    results = routefold.train(*FIT.split()[1:], "training.epochs=1", **keys)
    assert [each.metrics["parameters"] for each in results] == [9, 13]
    assert routefold.solve("generated-R1-9-1", max_calls=2, scorer=results[1].weights).feasible


def test_a_list_outside_a_sweep_says_what_it_needs():
    with pytest.raises(InputError, match="sampler= is a list of 2; add multirun=True"):
        routefold.evaluate(sampler=["lanes", "neal"])
    with pytest.raises(InputError, match="sampler= takes one, not a list"):
        routefold.solve("generated-R1-9-1", sampler=["lanes", "neal"])
    with pytest.raises(InputError, match="runs must be a folder"):
        routefold.report(pd.DataFrame())


def test_a_result_saves_what_the_command_does(cli, tmp_path):
    assert cli("solve capacity=40 max_calls=5", instance=BAKERY, out=tmp_path)[0] == 0
    result = routefold.solve(routefold.read(BAKERY, capacity=40), max_calls=5)
    for name in ("solution.sol", "schedule.csv"):
        assert result.save(tmp_path / "new" / name).read_bytes() == (tmp_path / name).read_bytes()
    assert read_solution(tmp_path / "new/solution.sol").routes == result.routes
    written = pd.read_csv(tmp_path / "schedule.csv", keep_default_na=False)
    pd.testing.assert_frame_equal(result.schedule(), written, check_dtype=False, atol=1e-6)
    generated = routefold.solve("generated-R1-9-1", max_calls=1)
    for name, cause in (("plan.txt", "is saved as"), ("plan.geojson", "has no latitudes")):
        with pytest.raises(InputError, match=cause):
            generated.save(tmp_path / name)
