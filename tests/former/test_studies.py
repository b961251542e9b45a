"""Studies that release 0.3 stored resume, with no work done again. The samples are never made again."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import routefold
from routefold.config.objects import Given
from routefold.data.datasets import Files
from routefold.learning.features.recipes import arguments_of
from routefold.learning.features.sets import LinkFeatures
from routefold.solvers.exchange.solver import ExchangeSolver
from tests.former.released import COMMANDS, OBJECTS, evaluate_objects

STORED = Path(__file__).parents[1] / "stored" / "release-0.3"
FINGERPRINTS = json.loads((STORED / "fingerprints.json").read_text())


@pytest.fixture(autouse=True)
def _in_a_copy_without_solving(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))
    monkeypatch.setattr(ExchangeSolver, "solve", lambda *_: pytest.fail("stored work was done again"))


@pytest.mark.parametrize("name", OBJECTS)
def test_an_object_keeps_its_fingerprint(name):
    thing = OBJECTS[name]()
    home = type(thing).__module__
    assert Given(thing)["fingerprint"] == FINGERPRINTS[name], "list a new field in former.objects.LATER_FIELDS"
    assert type(thing).__module__ == home


def test_files_without_references_keep_their_fingerprint():
    assert Given(Files("days", "test", 3))["fingerprint"] == "b6cc2028b6dd38e3"


def test_a_later_field_that_is_set_counts():
    solver = replace(OBJECTS["multilevel"](), moves={"swap_length": 5})
    assert Given(solver)["fingerprint"] not in (None, FINGERPRINTS["multilevel"])


def test_weights_record_an_argument_of_ours_as_they_did():
    class Wrapped(LinkFeatures):
        def __init__(self, base): ...

    recorded = {"base": {"_object_": "routefold.learning.feature_sets.LinkFeatures"}}
    assert arguments_of(Wrapped(LinkFeatures())) == recorded


def test_a_run_of_objects_resumes():
    assert list(evaluate_objects("objects").cost) == list(routefold.load_results(STORED / "objects").cost)


@pytest.mark.parametrize("solver", ["multilevel", "exchange"])
@pytest.mark.parametrize("study", ["grid", "search"])
def test_a_study_resumes_under_either_name(cli, study, solver):
    code, printed = cli(COMMANDS[study].replace("multilevel", solver), out=study)
    assert code == 0, printed
    columns = ["job", "cost", "seconds"]
    assert routefold.load_results(study)[columns].equals(routefold.load_results(STORED / study)[columns])


def test_a_search_takes_no_stored_trial_of_another_config(cli, monkeypatch):
    for path in Path("search").glob("*/run.json"):
        path.write_text(path.read_text().replace('"reads": 64', '"reads": 32'))
    monkeypatch.setattr(ExchangeSolver, "solve", lambda *_: 1 / 0)
    cli(COMMANDS["search"], out="search")
    jobs = json.loads(Path("search/sweep.json").read_text())["jobs"]
    assert [job["status"] == "done" for job in jobs] == [True, True, False, False]


def test_the_former_default_of_solve_is_the_same_run(cli, monkeypatch):
    monkeypatch.setattr(ExchangeSolver, "solve", lambda *_: routefold.solvers.solver.Outcome([[1, 2, 3, 4, 5, 6]]))
    printed = cli(COMMANDS["solve"], out="solve")[1]
    assert "begun by another version" in printed and "warning: encoding=link would have no effect" in printed
    assert "different config" in cli(COMMANDS["solve"], out="solve", solver__moves__swap_length=5)[1]


def test_former_rows_load_and_report(cli):
    assert set(routefold.load_results("grid").solver) == {"multilevel"}
    assert cli("report runs=grid")[0] == 0
    assert "multilevel" in Path("grid/report.html").read_text()


def test_a_day_with_a_fleet_keeps_the_fingerprint_that_a_stored_run_has_of_it():
    day = routefold.read("generated-fleet-20-0")
    assert day.fleet.barred.shape[0] == day.nodes  # whatever it has worked out since
    assert Given(day)["fingerprint"] == "0252a1279948e70f"
