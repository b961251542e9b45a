"""No key without effect."""

import json
from pathlib import Path

import pytest
from omegaconf import OmegaConf

from routefold.config import building, keys
from routefold.config.composing import Configs
from routefold.jobs.context.job import Job
from routefold.jobs.resolving import Request, resolve
from routefold.jobs.running import _run
from routefold.runs.folder import flatten
from routefold.sampling.calls import accepted
from tests.commands import rows

TINY = "evaluate customers=5 dataset.count=1 seed=0 workers=1 logger=none reference=false"
SAMPLERS = Path(__file__).parents[2] / "conf" / "sampler"
POISON = "poisoned"


class Reached(BaseException):
    """Not an Exception, so that nothing on the way takes it for a failed unit."""


def leaves_without_effect(command, overrides, tmp_path, monkeypatch, only=None):
    """Gives each leaf in turn a value that fits no key. It must reach an object's arguments, or stop the run."""
    partial = building.partial

    def spy(target, *arguments, **named):
        if POISON in repr([arguments, {k: v for k, v in named.items() if isinstance(v, str | list | dict)}]):
            raise Reached
        return partial(target, *arguments, **named)

    monkeypatch.setattr(building, "partial", spy)
    monkeypatch.chdir(tmp_path)
    request, composed = Request(Configs(command)), Configs(command).compose(overrides.split())
    job, _ = resolve(composed, request, tmp_path / "healthy")
    assert only or _run(job, request).code == 0
    leaves = flatten({key: value for key, value in OmegaConf.to_container(composed).items() if key != "hydra"})
    # `out` is the folder that Hydra makes, and `command` chooses the code that runs.
    skipped = [*job.unread, *keys.DESCRIPTIVE, "out", "command"]
    found = []
    for number, key in enumerate(only or [key for key in leaves if not keys.covering(key, skipped)]):
        OmegaConf.update(composed, key, POISON, merge=False)
        config = OmegaConf.to_container(OmegaConf.masked_copy(composed, list(job.config)), resolve=True)
        OmegaConf.update(composed, key, leaves[key], merge=False)
        try:
            _run(Job(config, tmp_path / str(number), job.overrides, job.choices, job.options), request)
        except Reached:
            continue
        except Exception as error:
            # Anything else would be a fault that hides the answer.
            assert POISON in str(error) or key.split(".")[0] in str(error) or "not a mapping" in str(error), key
            continue
        found.append(key)
    return found


EVALUATE = "customers=4 dataset.count=1 seeds=[0] workers=1 reference=false logger.mode=disabled"
TRAIN = "customers=8 dataset.count=2 training.rounds=1 training.epochs=1 workers=1 logger=none"


@pytest.mark.parametrize(
    ("command", "overrides"),
    [
        ("evaluate", f"{EVALUATE} solver.reads=2"),
        ("evaluate", f"{EVALUATE} solver=exchange max_calls=1"),
        ("train", f"{TRAIN} solver.reads=2 test.customers=4 test.seeds=[0]"),
        ("train", f"{TRAIN} solver=exchange scorer=successor oracle.calls_per_node=1"),
    ],
    ids=["evaluate", "evaluate-exchange", "train", "train-exchange"],
)
def test_every_leaf_key_reaches_an_object(tmp_path, monkeypatch, command, overrides):
    assert leaves_without_effect(command, overrides, tmp_path, monkeypatch) == []


def test_the_walk_finds_a_key_that_nothing_reads(tmp_path, monkeypatch):
    overrides = f"{EVALUATE} solver=repair_only +idle.a=1 +vans=9 vehicles=${{vans}}"
    assert leaves_without_effect("evaluate", overrides, tmp_path, monkeypatch, ["idle.a", "vans"]) == ["idle.a"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            f"{TINY} scorer=heuristic +scorer.alpah=2",
            "scorer.alpah would have no effect: nothing reads it; did you mean alpha?",
        ),
        (f"{TINY} scorer=tuned encoding=link penalty.uniqueness=3", "encoding=link takes no penalty"),
        (f"{TINY} scorer=none coarsening.depth=0.3", "scorer=none folds nothing"),
        (f"{TINY} scorer=tuned objective=vehicles", "solver=pipeline never reads objective"),
        (f"{TINY} +trainer.gradient_clip_val=1", "nothing reads trainer in routefold evaluate"),
        (f"{TINY} scorer=tuned optimized_metric=gapp", "did you mean gap?"),
        ("train +test.seed=1", "did you mean seeds?"),
        ("train +training.epoch=1", "did you mean epochs?"),
        ("train solver=exchange reward=gap_heavy", "labels by route cost"),
    ],
)
def test_a_key_that_nothing_reads_is_refused(cli, tmp_path, arguments, message):
    code, printed = cli(arguments, out=tmp_path / "out")
    assert (code, message in printed) == (2, True), printed
    assert not (tmp_path / "out").exists()


def test_a_note_and_an_idle_option_are_warnings_and_a_plus_may_name_a_key_that_exists(cli, tmp_path):
    run = f"{TINY} scorer=tuned encoding=link +solver.reads=2"
    code, printed = cli(f"{run} +penalty=static +note=x", out=tmp_path)
    assert code == 0
    assert "warning: nothing reads note" in printed
    assert "warning: penalty=static would have no effect" in printed
    assert rows(tmp_path)[0]["penalty"] == ""
    assert cli(f"{run} +note=y", out=tmp_path)[0] == 0
    record = json.loads((tmp_path / "run.json").read_text())
    assert (record["notes"], record["config"]["note"], record["config"]["solver"]["reads"]) == (["note"], "y", 2)


def test_the_samplers_said_to_take_no_sweeps_or_reads_take_none():
    """`qpu` needs a service, and shares its `sample` with the simulated chip."""
    targets = {OmegaConf.load(path).get("_target_") for path in SAMPLERS.glob("*.yaml") if path.stem != "qpu"} - {None}
    assert len(targets) > 5
    for target in targets:
        taken = accepted(building.build({"_target_": target}))
        for key, without in keys.SAMPLERS_WITHOUT.items():
            assert target.endswith(without) == (f"num_{key}" not in taken), (target, key)
