"""The 24 variants of neural routing, against the published samples and plans."""

from itertools import groupby

import numpy as np
import pandas as pd
import pytest

from routefold import InputError, check, read, solve
from routefold.data.benchmarks.catalogue import published_files
from routefold.data.datasets import Files, Mtvrp
from routefold.data.drafts.options import ReadOptions
from routefold.data.generator.mtvrp import VARIANTS, MtvrpName, generate_arrays
from routefold.runs import references

PLAIN = ReadOptions()


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_first_validation_instances_are_the_published_samples(benchmarks, variant):
    made = Mtvrp(variant, "val", 16).instances(None, PLAIN)
    samples = Files(benchmarks / "mtvrp_samples" / f"{variant}.npz").instances(None, PLAIN)
    assert [each.digest() for each in made] == [each.digest() for each in samples]
    assert [each.reference for each in made] == [each.best_known for each in samples] != [None] * 16


@pytest.mark.parametrize("split", ["val", "test"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_published_plans_have_their_stated_costs(benchmarks, variant, split):
    """PyVRP worked in thousandths, so its plans may miss a window or a limit by a little."""
    with np.load(benchmarks / f"mtvrp/{variant}/{split}/100_sol_pyvrp.npz") as published:
        plans = published["actions"]
    for number in (0, 999):
        name = MtvrpName(variant, split, 100, number)
        routes = [[*stops] for is_route, stops in groupby(plans[number].tolist(), bool) if is_route]
        instance = read(str(name))
        assert check(instance, routes).cost == pytest.approx(instance.best_known, abs=0.015)
        room = {"time_windows": [0, 0.004], "distance_limit": 0.004}
        eased = {key: values + room.get(key, 0) for key, values in generate_arrays(name).items()}
        assert check(read(eased), routes).feasible


@pytest.mark.parametrize("solver", ["exchange", "refolding"])
def test_both_searches_solve_every_variant(benchmarks, solver):
    for instance in Mtvrp("all", "val", 1).instances(None, PLAIN):
        result = solve(instance, solver=solver, scorer="savings", max_calls=1)
        assert result.feasible and result.cost > 0.98 * instance.best_known, instance.name


def test_every_published_set_has_a_checksum():
    places = {f"data/{v}/{split}/{n}_sol_pyvrp.npz" for v in VARIANTS for split in ("val", "test") for n in (50, 100)}
    assert len(places) == 96 and places <= published_files().keys()


def test_training_instances_have_any_size_and_no_map_twice():
    sets = [Mtvrp(["cvrp", "ovrpbltw"], "train", 3, seed).instances(100, PLAIN) for seed in (0, 1)]
    named = [read(f"mtvrp-cvrp-{each}") for each in ("train-100-1234", "train-100-4321", "val-100-0", "test-100-0")]
    assert len({each.coordinates.tobytes() for each in [*sets[0], *sets[1], *named]}) == 16
    assert read(sets[1][-1].name).digest() == sets[1][-1].digest() and sets[1][-1].best_known is None
    for size in (1, 7, 300):
        (made,) = Mtvrp("vrpbltw", "train", 1).instances(size, PLAIN)
        assert made.customers == size and check(made, [[stop] for stop in range(1, size + 1)]).feasible


def test_a_published_instance_that_is_cut_or_changed_has_no_reference(benchmarks, caplog):
    name = "mtvrp-vrptw-val-100-1"
    assert read(name).best_known == read(name, customers=100, vehicles="unlimited").best_known is not None
    for keys in ({"customers": 50}, {"open_routes": True}, {"capacity": 0.9}, {"max_distance": 3}):
        assert read(name, **keys).best_known is None
    (cut,) = Mtvrp("vrptw", "val", 1).instances(60, PLAIN)
    assert (cut.name, cut.customers, cut.best_known) == ("mtvrp-vrptw-val-100-0", 60, None)
    assert "no published reference, as they are cut short" in caplog.text


def test_rows_have_the_variant_and_the_published_gap_without_or_tools(cli, benchmarks, tmp_path, monkeypatch):
    monkeypatch.setattr(references, "reference_cost", None)
    keys = "dataset=mtvrp dataset.variant=[cvrp,ovrptw] dataset.split=val dataset.count=2 solver=pyvrp time_limit=0.05"
    code, out = cli(f"evaluate {keys} seed=0 workers=1 logger=none out={tmp_path}")
    assert code == 0, out
    rows = pd.read_csv(tmp_path / "results.csv")
    assert rows["family"].tolist() == ["cvrp", "cvrp", "ovrptw", "ovrptw"]
    assert rows["reference_cost"].tolist()[:2] == [16.208, 19.066]
    assert rows["gap"].tolist() == pytest.approx((rows["cost"] / rows["reference_cost"] - 1).tolist())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Mtvrp("vrp"), "dataset.variant"),
        (lambda: Mtvrp([]), "dataset.variant"),
        (lambda: Mtvrp(split="all"), "dataset.split"),
        (lambda: Mtvrp(count=1001), "past the 1,000 of each variant"),
        (lambda: Mtvrp(seed=1), "dataset.seed would have no effect"),
        (lambda: Mtvrp().instances(200, PLAIN), "have 50 or 100"),
        (lambda: read("mtvrp-cvrp-val-100-1000"), "numbered from 0 to 999"),
        (lambda: read("mtvrp-cvrp-val-70-0"), "50 or 100 customers"),
        (lambda: read("mtvrp-cvrp-tune-100-0"), "the split"),
        (lambda: read("mtvrp-cvrp"), "as in mtvrp-vrptw-val-100-7"),
        (lambda: read("mtvrp-cvrp-train-5-0", index=0), "index= would have no effect"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()
