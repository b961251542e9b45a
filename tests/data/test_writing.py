import csv
from dataclasses import replace

import numpy as np
import pytest
import vrplib
from hypothesis import given
from hypothesis import strategies as st

from routefold import InputError, read
from routefold.data.plans.solutions import is_rounded, read_solution, write_solution
from routefold.data.plans.writing import as_text, write_instance, write_schedule
from routefold.problem import travel
from tests.instances import line, random_instance


@given(st.integers(0, 10**6), st.integers(1, 12), st.booleans(), st.booleans(), st.sampled_from([None, 1, 4]))
def test_written_instances_read_back_exactly(tmp_path_factory, seed, customers, windows, roads, vehicles):
    path = tmp_path_factory.getbasetemp() / "round-trip.vrp"
    instance = random_instance(seed, customers, windows, roads, vehicles=vehicles)
    write_instance(path, instance)
    assert (read(path).name, read(path).digest()) == (instance.name, instance.digest())
    assert np.allclose(vrplib.read_instance(path)["edge_weight"], instance.travel.to_matrix(), atol=1e-5)


def test_rounded_distances_survive_writing(tmp_path):
    instance = random_instance(1, 5, windows=False)
    instance = replace(instance, travel=travel.from_points(instance.coordinates, "dimacs"))
    write_instance(tmp_path / "a.vrp", instance)
    assert np.array_equal(read(tmp_path / "a.vrp").travel.to_matrix(), instance.travel.to_matrix())


@pytest.mark.parametrize("feasible", [True, False])
def test_solution_round_trip(tmp_path, feasible):
    path = tmp_path / "plan.sol"
    write_solution(path, [[2, 1], [], [3]], 0.1 + 0.2, feasible)
    theirs = vrplib.read_solution(path)
    assert read_solution(path) == ([[2, 1], [3]], 0.1 + 0.2) == (theirs["routes"], theirs["cost"])
    assert ("infeasible" in path.read_text()) != feasible


def test_other_solvers_solutions(saved):
    assert read_solution(saved("Routes: 2\nroute 1 : 3 1\nROUTE #2:\t2\nTime 1.5\ncost: 7")) == (
        [[3, 1], [2]],
        7,
    )
    assert read_solution(saved("Route #1: 1")).cost is None


@pytest.mark.parametrize(
    "fault",
    ["Route #2: 3 x", "Route #2: 0 3 0", "Route #2: 1.5", "Route 2 3 4", "Ruote #2: 3", "3 4", "Cost many"],
)
def test_broken_solutions(saved, fault):
    with pytest.raises(InputError, match="line 2"):
        read_solution(saved(f"Route #1: 1 2\n{fault}"))


def test_schedule(tmp_path):
    instance = line([0, 3, 5], ready=[0, 10, 0], service=2, stops=("Yard", "=Kiosk", "Café, Nord"))
    write_schedule(tmp_path / "schedule.csv", instance, [[], [1, 2]])
    assert list(csv.reader((tmp_path / "schedule.csv").read_text("utf-8-sig").splitlines())) == [
        ["vehicle", "order", "stop", "arrival", "wait", "start", "load"],
        ["1", "1", "'=Kiosk", "3", "7", "10", "1"],
        ["1", "2", "Café, Nord", "14", "0", "14", "2"],
        ["1", "3", "Yard", "21", "0", "21", "2"],
    ]


def test_only_formulas_are_escaped():
    assert [as_text(cell) for cell in ("+1", " @a", "-b", "a=b", "")] == ["'+1", "' @a", "'-b", "a=b", ""]


@pytest.mark.parametrize(
    "remark",
    ["2026-03-02 14:05:09", "Date : 02 03 2026", "Mon Mar 2 14:05:09 2026", "-----", "Solution", "Seeds 1 2 3"],
)
def test_a_solution_may_have_lines_of_its_own(saved, remark):
    assert read_solution(saved(f"{remark}\nRoute 1 : 2 1\n{remark}\nCost 7.5 (optimal)")) == ([[2, 1]], 7.5)


def test_a_rounded_cost_is_not_a_wrong_one():
    assert all(is_rounded(stated, 288.2737) for stated in (288, 288.3, 288.2, 288.27, 288.2737))
    assert not any(is_rounded(stated, 288.2737) for stated in (289, 287, 288.1, 288.25, np.inf))


def test_a_schedule_by_the_clock(tmp_path):
    instance = line([0, 30.5, 50], ready=[1320, 0, 1450], due=[1800, 1400, 1460], service=10, clock_times=True)
    write_schedule(tmp_path / "schedule.csv", replace(instance, travel=instance.travel.without_return()), [[1, 2]])
    assert [row[7:] for row in csv.reader((tmp_path / "schedule.csv").read_text().splitlines())] == [
        ["arrival_clock", "start_clock", "end_clock", "leave_depot_by"],
        ["22:30", "22:30", "22:40", "22:49"],
        ["23:00", "00:10 +1d", "00:20 +1d", "22:49"],
    ]
