"""Inputs whose right result is known."""

import numpy as np
import pytest
import vrplib

from routefold import InputError, check, read
from routefold.data.plans.solutions import read_solution
from tests.instances import optimum


@pytest.mark.parametrize(
    ("name", "options", "cost"),
    [
        ("decimals.txt", {}, 17.1897),
        ("late_depot.txt", {}, 3448.2133),
        ("just_in_time.txt", {}, 0.4),
        ("one_customer.txt", {}, 10),
        ("full_fleet.txt", {}, 132.0832),
        ("depot_last.vrp", {}, 95.3010),
        ("shuffled_rows.vrp", {}, 95.3010),
        ("lower_row.vrp", {}, 63),
        ("monday.csv", {"capacity": 10}, 95.9715),
    ],
)
def test_optimum(cases, name, options, cost):
    assert optimum(read(cases / name, **options)) == pytest.approx(cost, abs=5e-5)


def test_fleet_binds_until_lifted(cases):
    assert read(cases / "just_in_time.txt").vehicles == 1
    assert read(cases / "full_fleet.txt").vehicles == 3
    assert optimum(read(cases / "full_fleet.txt", vehicles="unlimited")) < 132


def test_names_are_kept_with_the_depot_first(cases):
    stops = read(cases / "monday.csv", capacity=10).stops
    assert stops == ("Depot", "Café Nord", "Bäckerei", "=Kiosk <b>", "Hôtel")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("unreachable.txt", r"unreachable.txt, line 12: customer 2 .* 50.* 20"),
        ("two_depots.vrp", "one depot is supported"),
    ],
)
def test_refusals(cases, name, message):
    with pytest.raises(InputError, match=message):
        read(cases / name)


@pytest.mark.parametrize("name", ["C101.txt", "C101.csv"])
def test_other_formats_give_the_same_instance(benchmarks, name):
    instance = read(benchmarks / "samples" / name, capacity=200, vehicles=25)
    assert instance.digest() == read(benchmarks / "solomon/C101.vrp").digest()
    assert instance.family == "C1"


@pytest.mark.parametrize(
    ("name", "message"), [("C104.csv", r"line 38: the ready time .*'0.00    1'"), ("CMT6.vrp", "DISTANCE")]
)
def test_refused_samples(benchmarks, name, message):
    with pytest.raises(InputError, match=message):
        read(benchmarks / "samples" / name, capacity=200)


@pytest.mark.parametrize(
    ("name", "rounding", "cost"),
    [("E-n13-k4", "exact", 247), ("A-n32-k5", "round", 784), ("X-n101-k25", "round", 27591)],
)
def test_sample_solutions(benchmarks, name, rounding, cost):
    assert read(benchmarks / "samples" / f"{name}.vrp", rounding=rounding).best_known == cost


def test_all_published_solutions_check_at_their_cost(benchmarks):
    files = [file for folder in ("solomon", "homberger", "roads") for file in (benchmarks / folder).glob("*.sol")]
    assert len(files) == 180
    for file in files:
        instance, stored = read(file.stem, rounding="dimacs"), read_solution(file)
        verdict = check(instance, stored.routes)
        assert verdict.feasible, file
        assert verdict.cost == pytest.approx(stored.cost, abs=1e-6) == instance.best_known, file


@pytest.mark.parametrize(
    "name", ["solomon/RC208.vrp", "samples/E-n13-k4.vrp", "roads/ORTEC-VRPTW-ASYM-cc05bba4-d1-n200-k15.txt"]
)
def test_vrplib_package_agrees(benchmarks, name):
    ours, theirs = read(benchmarks / name), vrplib.read_instance(benchmarks / name)
    assert np.allclose(ours.travel.to_matrix(), theirs["edge_weight"])
    assert np.array_equal(ours.demand, theirs["demand"])
    assert np.all(np.column_stack([ours.ready, ours.due]) == theirs.get("time_window", [0, np.inf]))
