"""Former modules and options."""

import pickle
import subprocess
import sys
from importlib import import_module

import pytest
from hydra.utils import get_object

from routefold.config.building import build
from routefold.config.composing import Configs, plain
from routefold.former import MODULES
from routefold.former.configs import OPTIONS, TARGETS
from routefold.jobs.commands.held_out import _limit
from routefold.jobs.resolving import Request, resolve

COMMANDS = {"oracle=multilevel": "train", "experiment=embedding_multilevel": "embed"}


@pytest.mark.parametrize(("former", "today"), MODULES.items())
def test_a_former_module_is_todays(former, today):
    module = import_module(today)
    parent, _, name = former.rpartition(".")
    assert import_module(former) is getattr(import_module(parent), name) is module
    assert module.__spec__.name == today
    for member in [member for member, thing in vars(module).items() if isinstance(thing, type)]:
        assert get_object(f"{former}.{member}") is pickle.loads(f"c{former}\n{member}\n.".encode())


def test_a_former_name_may_be_the_first_import():
    program = """
import routefold.learning.scorer
from routefold.learning import reward
from routefold.learning.networks.scorer import load_scorer
assert routefold.learning.scorer.load_scorer is load_scorer and reward.Reward
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(("former", "today"), OPTIONS.items())
def test_a_former_option_gives_todays_config(former, today):
    old, new = (plain(Configs(COMMANDS.get(former, "evaluate")).compose([each]), False) for each in (former, today))
    if not former.startswith("oracle"):
        assert (old["built_in"].pop("encoding"), new["built_in"].pop("encoding")) == ("link", None)
        old["solver"]["_target_"] = TARGETS[old["solver"]["_target_"]]
    assert old == new


def test_the_former_solver_has_the_same_scorer_and_test(tmp_path):
    assert Configs("solve").compose(["solver=multilevel"]).scorer.network == "successor"
    configs = Configs("train")
    job, _ = resolve(configs.compose(["solver=multilevel"]), Request(configs), tmp_path)
    assert _limit(job, build(job.config["solver"], scorer=None)) == {"calls_per_customer": 2}


def test_a_scorer_under_its_former_target_gets_the_features(tmp_path):
    configs = Configs("train")
    composed = configs.compose(["scorer._target_=routefold.learning.scorer.load_scorer", "features=links"])
    job, idle = resolve(composed, Request(configs), tmp_path)
    assert not idle and job.config["scorer"]["features"] == job.config["features"]
