import json

import pytest
import safetensors

import routefold
from routefold.learning.networks.weights import SHIPPED


@pytest.mark.parametrize("variant", ["vrpbl", "ovrp", "ovrpb", "vrptw", "ovrpmbltw"])
def test_the_generalist_beats_savings(variant):
    """By a clear margin, which a feature that has changed its meaning would not leave."""
    instances = [routefold.read(f"mtvrp-{variant}-train-100-{number}") for number in range(90_000, 90_003)]
    ours, savings = (
        sum(routefold.solve(each, solver="refolding", scorer=scorer, max_calls=1, seed=0).cost for each in instances)
        for scorer in ("generalist", "savings")
    )
    assert ours < 0.992 * savings


def test_it_was_trained_from_random_weights_on_its_own_plans():
    with safetensors.safe_open(SHIPPED / "generalist.safetensors", "np") as file:
        config = json.loads(file.metadata()["routefold"])["config"]
    assert (config["scorer"]["weights"], config["oracle"]["start"]) == (None, "savings")
    assert "mb" not in str([part["dataset"].get("variant") for part in config["dataset"]["parts"]])
