import subprocess
from dataclasses import replace
from importlib.resources import files
from itertools import product

import pytest
import yaml
from routefold.solvers.multilevel.solver import MultilevelSolver
from routefold.solvers.multilevel.tuning import Tuning

import routefold
from routefold import InputError, LaneSampler, read
from routefold.coarsening.scorers import SavingsScorer
from routefold.solvers.exchange.params.defaults import Basis, Situation, completed
from routefold.solvers.exchange.params.groups import RETIRED, SearchParams
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import run
from tests.commands import ROUTEFOLD

OURS = ExchangeSolver(SavingsScorer(), LaneSampler(), max_calls=30)
FORMER = MultilevelSolver(SavingsScorer(), LaneSampler(), max_calls=30)
SITUATIONS = [Situation(*run) for run in product((20, 500), (None, 40), *[(True, False)] * 6)]


def routes(solver):
    return run(solver, read("generated-R1-60-0"), 0).routes


def test_the_config_has_every_parameter_with_its_default():
    config = yaml.safe_load((files("routefold.conf") / "solver" / "exchange.yaml").read_text())["solver"]
    for name, group in SearchParams()._asdict().items():
        retired = {key.split(".")[1]: value for key, value in RETIRED.items() if key.startswith(f"{name}.")}
        assert config[name] == group._asdict() | retired


def test_a_value_that_is_set_is_used_in_every_kind_of_run():
    given = SearchParams._make(group._make([0.123] * len(group)) for group in SearchParams())
    given = given.updated(guidance={"policy": False, "fall_back": False})
    assert all(completed(given, Basis(), situation) == given for situation in SITUATIONS)


def test_pacing_is_a_choice_of_its_own():
    for can_pace, pacing in product((True, False), repeat=2):
        given = SearchParams().updated(guidance={"pacing": pacing})
        params = completed(given, Basis(), Situation(500, None, True, can_pace, False))
        assert (params.stages.route_floor > 0) == (params.guidance.skip_rate > 0) == pacing


@pytest.mark.parametrize("key", RETIRED)
def test_a_retired_key_is_accepted_with_a_warning(key):
    with pytest.warns(UserWarning, match=f"solver.{key} is retired"):
        result = routefold.solve("generated-R1-60-0", max_calls=30, scorer="savings", overrides=[f"solver.{key}=1"])
    assert result.routes == routes(OURS)


@pytest.mark.slow
def test_the_command_gives_that_warning_as_one_line(tmp_path):
    keys = "instance=generated-R1-10-0", "max_calls=1", "solver.penalties.late_share=1", f"out={tmp_path}"
    said = subprocess.run([*ROUTEFOLD, "solve", *keys], capture_output=True, text=True).stderr
    assert "warning: solver.penalties.late_share is retired, and has no effect" in said.splitlines()


def test_a_key_reaches_the_search():
    plans = [
        routefold.solve("generated-R1-60-0", max_calls=30, solver="exchange", scorer="savings", overrides=keys).routes
        for keys in ([], ["solver.moves.crossing_rate=0"])
    ]
    assert plans == [routes(OURS), routes(replace(OURS, moves={"crossing_rate": 0}))]
    assert plans[0] != plans[1]


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"moves": {"crossing_rate": 2}}, "solver.moves.crossing_rate must be a number from 0 to 1"),
        ({"moves": {"crosing_rate": 0}}, "did you mean crossing_rate"),
        ({"moves": {"swap_length": None}}, "solver.moves.swap_length must be a whole number"),
        ({"guidance": {"pacing": "yes"}}, "must be true or false"),
        ({"stages": 3}, "solver.stages must be a mapping"),
    ],
)
def test_a_bad_parameter_is_named(groups, message):
    with pytest.raises(InputError, match=message):
        routes(replace(OURS, **groups))


def test_a_parameter_that_the_run_cannot_use_is_reported(cli, tmp_path):
    keys = "solver=exchange scorer=savings solver.guidance.weight=2 max_calls=1"
    assert "gives no probabilities" in cli(f"solve instance=generated-R1-8-0 {keys}", out=tmp_path)[1]


def test_former_names_give_the_same_plans():
    assert routes(FORMER) == routes(OURS)
    former = replace(FORMER, tuning=Tuning(hot=1.2, wild=0.3))
    groups = {"acceptance": {"start_temperature": 1.2}, "probing": {"random_neighbour_rate": 0.3}}
    assert routes(former) == routes(replace(OURS, **groups)) != routes(OURS)


def test_a_retired_field_is_accepted_with_a_warning():
    with pytest.warns(UserWarning, match="max_cuts"):
        assert routes(replace(FORMER, tuning=Tuning(0.6, max_cuts=6))) == routes(OURS)
