import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyvrp
from matplotlib.figure import Figure

import routefold
from routefold.coarsening.midpoint import MidpointCoarsening
from routefold.coarsening.scorers import HeuristicScorer
from routefold.data.plans.solutions import read_plan, starting_plan
from routefold.data.plans.writing import write_instance
from routefold.errors import InputError
from routefold.jobs.commands.terminal import print_routes
from routefold.problem import travel
from routefold.problem.fleet import RULES, VehicleType
from routefold.problem.instance import Instance
from routefold.solvers.local_search import local_search
from routefold.solvers.repair import repair
from routefold.solvers.solver import Outcome, run
from tests.commands import result, rows

STORED = Path(__file__).parents[1] / "stored" / "fleet-v1"


class Fixed:
    rules = RULES

    def solve(self, instance, seed):
        return Outcome([[2, 1]], route_vehicles=[2])


@pytest.fixture
def planned():
    """The second lorry leaves at 09:00 for B, and waits 20 minutes at A. C is skipped."""
    legs = np.full((5, 5), 30.0)
    points = np.array([[4.0, 52.0], [4.3, 52.1], [4.1, 52.2], [4.2, 52.3], [4.4, 52.0]])
    ready, due = [480, 480, 630, 0, 0], [1080, 1080, 700, 570, 1080]
    names = ("North", "=South", "A", "B", "$C_$")
    day = Instance("day", travel.from_matrix(legs), [0] * 5, ready, due, [0, 0, 10, 10, 10], 1, None, points, names)
    kinds = [VehicleType((9, 9), 1, "van"), VehicleType((20, 4), 2, "_lorry", 1, 15, 2)]
    loads = {"kg": [0, 0, 7, 5, 1], "m3": [0, 0, 1, 0.5, 1]}
    day = replace(day, clock_times=True, degrees=True).with_fleet(kinds, 2, loads, None, [np.inf] * 4 + [8])
    return run(Fixed(), day, 0)


def test_a_result_has_its_trips_and_the_price_of_what_is_skipped(planned):
    assert planned.cost == 15 + 2 * 90 + 8
    assert planned.trips().to_dict("records") == [
        {"vehicle": 3, "vehicle_name": "_lorry 2", "depot": "=South", "stops": 2, "departure": 540, "end": 670}
        | {"duration": 130, "distance": 90, "cost": 195, "load_kg": 12, "load_m3": 1.5}
        | {"departure_clock": "09:00", "end_clock": "11:10"}
    ]
    table = planned.schedule()
    assert table["stop"].tolist() == ["B", "A", "=South", "$C_$"]
    assert table["wait"][:3].tolist() == [0, 20, 0] and table["load_m3"][:3].tolist() == [0.5, 1.5, 1.5]
    assert table["vehicle"].isna().tolist() == [False] * 3 + [True] and table["skip_penalty"][3] == 8


def test_results_show_what_is_on_board_and_the_wages(tmp_path, capsys):
    """The van leaves with 12, swaps 5 for 9 at B, and after A comes home with those 9. It is out for 110 minutes."""
    points, names = np.array([[4.0, 52.0], [4.1, 52.2], [4.2, 52.3]]), ("Yard", "A", "B")
    legs = travel.from_matrix(np.full((3, 3), 30.0))
    day = Instance("day", legs, [0, 7, 5], [0] * 3, [999] * 3, [0, 10, 10], 1, None, points, names, degrees=True)
    day = day.with_fleet([VehicleType((20,), 3, "van", duration_cost=0.5)], pickups={"load": [0, 0, 9]})
    plan = run(Fixed(), day, 0)
    columns = plan.schedule()[["load", "delivery", "pickup", "on_board"]]
    assert columns.to_numpy().tolist() == [[5, 5, 9, 16], [12, 7, 0, 9], [12, 0, 0, 9]]
    figures = {"cost": 90 + 55, "wages": 55, "load": 12, "pickup": 9, "most_on_board": 16}
    assert figures.items() <= plan.trips().to_dict("records")[0].items()
    _, line, *stops = (
        each["properties"] for each in json.loads(plan.save(tmp_path / "a.geojson").read_text())["features"]
    )
    assert figures.items() <= line.items() and [stop["on_board"] for stop in stops] == [16, 9]
    print_routes(day, plan.routes, plan.route_vehicles)
    assert "12 out, 9 back, at most 16 of 20, cost 145.00 with wages of 55.00): B^ > A" in capsys.readouterr().out
    axes = routefold.plot(day, plan, Figure().subplots())
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["van 3", "delivery and pickup"]
    assert [len(drawn.get_offsets()) for drawn in axes.collections[2:]] == [1, 1, 1]


def test_files_name_vehicles_depots_and_skipped_stops_as_text(planned, tmp_path):
    assert planned.save(tmp_path / "a.sol").read_text() == "Route #1:\nRoute #2:\nRoute #3: 3 2\nCost 203\n"
    first, *_, skipped = csv.DictReader(planned.save(tmp_path / "a.csv").read_text().splitlines())
    assert (first["vehicle"], first["depot"], first["departure_clock"]) == ("3", "'=South", "09:00")
    assert {key: cell for key, cell in skipped.items() if cell} == {"stop": "$C_$", "skip_penalty": "8"}
    features = json.loads(planned.save(tmp_path / "a.geojson").read_text())["features"]
    assert [each["properties"]["kind"] for each in features] == ["depot", "depot", "route", "stop", "stop", "skipped"]
    assert features[2]["geometry"]["coordinates"] == [[4.3, 52.1], [4.2, 52.3], [4.1, 52.2], [4.3, 52.1]]
    assert features[5]["properties"]["skip_penalty"] == 8


def test_the_plot_has_every_depot_and_names_vehicles_and_skipped_stops(planned):
    axes = routefold.plot(planned.instance, planned, Figure().subplots())
    axes.figure.draw_without_rendering()
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["_lorry 2", "1 skipped, for 8.0"]
    places = {text.get_text(): tuple(text.xy) for text in axes.texts}
    assert tuple(axes.collections[0].get_segments()[0][1]) == places["=South"] != places["North"]


def test_pyvrp_reads_what_solve_writes_and_check_agrees(cli, tmp_path):
    path = STORED / "two.vrp"
    code, out = cli(f"solve instance={path} solver=ortools solver.solutions=20 logger=none out={tmp_path / 'run'}")
    saved, solution = result(tmp_path / "run"), tmp_path / "run/solution.sol"
    assert code == 0 and "(vehicle 4, leaves depot 1 at 0, back at 80, load 10 of 10)" in out
    assert (saved["cost"], saved["route_vehicles"], saved["skipped"]) == (107, [1, 3], 1)
    assert saved["skipped_stops"] == [{"customer": 4, "stop": "5", "skip_penalty": 7}]
    assert [trip["load"] for trip in saved["trips"]] == [4, 10] and (tmp_path / "run/timetable.png").exists()
    theirs = pyvrp.read_solution(solution, pyvrp.read(path, "round"))
    assert theirs.is_feasible() and theirs.distance() + theirs.uncollected_prizes() == 107
    code, out = cli(f"check instance={path} solution={solution}")
    assert code == 0 and "skipped 1 optional stop, for 7 of the cost: 5 (7)" in out and "note" not in out


def test_the_search_starts_from_a_stored_solution_with_its_vehicles():
    found = routefold.solve(STORED / "two.vrp", max_calls=0, scorer="savings", start=STORED / "solution.sol")
    assert (found.cost, found.route_vehicles, found.skipped) == (107, (1, 3), (4,))


def test_a_route_belongs_to_the_vehicle_of_its_number(planned, tmp_path):
    def read(text):
        (path := tmp_path / "a.sol").write_text(text)
        return path, planned.instance

    assert starting_plan(*read("Route #3: 3 2")[::-1]) == ([[2, 1]], [2])
    assert read_plan(*read("Route #0: 2\nRoute #2: 3")).vehicles == [0, 2]
    assert read_plan(*read("Route:\nRoute: 3")).vehicles == [0, 1]
    for text, cause in (("Route #4: 2", "has no vehicle"), ("Route #1: 1", "are 2 to 4"), ("Route #1: 5", "2 to 4")):
        with pytest.raises(InputError, match=cause):
            read_plan(*read(text))
    twice = replace(planned, routes=[[1], [2]], route_vehicles=(0, 0)).save(tmp_path / "b.sol")
    verdict = routefold.check(planned.instance, *read_plan(twice, planned.instance)[:2])
    assert [violation.kind for violation in verdict.violations] == ["fleet"]


@pytest.mark.parametrize(
    ("folder", "count", "rounding"),
    [("mixed_fleet", 10, "thousandths"), ("depots", 6, "thousandths"), ("prizes", 6, "dimacs")],
)
def test_check_confirms_the_published_solutions_and_names_their_scale(cli, benchmarks, folder, count, rounding):
    solutions = sorted((benchmarks / folder).rglob("*.sol"))
    assert len(solutions) == count
    for path in solutions:
        code, out = cli(f"check instance={path.with_suffix('.vrp')} solution={path} rounding={rounding}")
        scale = (
            "times 10."
            if folder == "prizes"
            else "times 1,000."
            if folder == "depots" or "FSMD" in path.stem
            else "divided by 100."
        )
        assert code == 0 and f"which is the one above {scale}" in out, out


@pytest.mark.parametrize(("folder", "rounding"), [("backhauls", "round"), ("skills", "thousandths")])
def test_check_confirms_the_published_plans_with_backhauls_and_skills(cli, benchmarks, folder, rounding):
    solutions = sorted((benchmarks / folder).rglob("*.sol"))
    assert len(solutions) == 6
    for path in solutions:
        code, out = cli(f"check instance={path.with_suffix('.vrp')} solution={path} rounding={rounding}")
        assert code == 0 and ("which is the one above times 1,000." in out) == (folder == "skills"), out


def test_a_sweep_records_the_solvers_that_refuse_and_goes_on(cli, tmp_path):
    days = "dataset=generated_fleet dataset.count=1 dataset.features=[optional] customers=6 seeds=[0] reference=false"
    solvers = "solver=pipeline,repair_only,route_pool,pyvrp time_limit=0.05"
    cli(f"evaluate -m {days} {solvers} workers=1 logger=none out={tmp_path}")
    jobs = json.loads((tmp_path / "sweep.json").read_text())["jobs"]
    assert [job["status"] for job in jobs] == ["refused"] * 3 + ["done"]
    for job in jobs[:3]:
        assert job["message"].startswith(f"solver={job['values']['solver']} cannot keep optional stops")
    assert rows(tmp_path / jobs[3]["folder"])[0]["skipped"].isdigit()
    code, error = cli(f"embed {days.removesuffix(' reference=false')} solver=pipeline out={tmp_path / 'embed'}")
    assert code == 2 and "solver=pipeline cannot keep optional stops" in error and not (tmp_path / "embed").exists()


def test_each_part_that_cannot_keep_a_rule_refuses_by_name(planned, tmp_path):
    day = planned.instance
    for name in ("position", "arc", "link", "set_partition"):
        with pytest.raises(InputError, match=f"encoding={name} cannot keep several loads"):
            routefold.encode(day, name)
    for name, call in {
        "coarsening=midpoint": lambda: MidpointCoarsening().fold(day, HeuristicScorer()),
        "repair": lambda: repair(day, []),
        "local search": lambda: local_search(day, [[1]]),
        "VRPLIB writer": lambda: write_instance(tmp_path / "day.vrp", day),
    }.items():
        with pytest.raises(InputError, match=f"{name} cannot keep several loads"):
            call()
