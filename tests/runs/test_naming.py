"""What weights files and labelled values are called."""

import numpy as np
import pytest

from routefold.errors import InputError
from routefold.learning.networks.weights import Weights
from routefold.runs import folder
from routefold.runs.naming import Names, checked_labels, read_origins
from routefold.storage import write_json


def trained(place, name="scorer", network="sage", record=None, **keys):
    """A weights file that records this config, and with `record` the run.json of its training."""
    config = {"scorer": {"network": network}, "seed": 0, "training": {"learning_rate": 0.01}, **keys}
    Weights(network, None, {"w": np.zeros(1)}).save(path := place / f"{name}.safetensors", config)
    if record is not None:
        write_json(place / folder.RECORD, folder.FORMAT_VERSION, {"config": config | {"out": str(place)}, **record})
    return str(path)


def names(*paths):
    settings = [("scorer", path) for path in (*paths, "savings")]
    return [Names(settings, read_origins(settings)).of("scorer", path) for path in paths]


def test_files_go_by_the_keys_that_their_sweep_varied(tmp_path):
    paths = [
        trained(
            tmp_path / f"{loss}{seed}",
            record={"varied": {"loss": loss, "seed": seed}, "choices": {"loss": loss}},
            loss={"_target_": f"x.{loss.upper()}"},
            seed=seed,
        )
        for loss, seed in (("bce", 0), ("bce", 1), ("softmax", 0))
    ]
    assert names(*paths) == ["sage (loss=bce, seed=0)", "sage (loss=bce, seed=1)", "sage (loss=softmax, seed=0)"]
    assert names(*paths[:2]) == ["sage (seed=0)", "sage (seed=1)"]
    assert names(paths[2]) == ["sage (loss=softmax, seed=0)"]


def test_files_without_their_runs_go_by_the_config_inside(tmp_path):
    slow, fast = trained(tmp_path, "a"), trained(tmp_path, "b", training={"learning_rate": 0.1})
    assert names(slow, fast) == ["sage (learning_rate=0.01)", "sage (learning_rate=0.1)"]
    one, other = (trained(tmp_path, name, loss={"_target_": f"my.losses.{name}"}) for name in ("Hinge", "Pairs"))
    assert names(one, other) == ["sage (loss=Hinge)", "sage (loss=Pairs)"]


def test_where_no_key_differs_the_place_tells_files_apart(tmp_path):
    kept, early = trained(tmp_path / "run"), trained(tmp_path / "run/checkpoints", "round-0")
    assert names(kept) == ["sage (run)"]
    assert names(kept, early) == ["sage (run)", "sage (run/round-0)"]
    assert len(set(names(trained(tmp_path / "a/run"), trained(tmp_path / "b/run")))) == 2
    (tmp_path / "broken.safetensors").write_text("no weights")
    assert names("gone/sweep/3/scorer.safetensors", str(tmp_path / "broken.safetensors"))[0] == "sweep/3"


def test_a_label_is_for_a_value_or_for_one_keys_value():
    settings = [("max_calls", 1), ("seed", 1), ("scorer", "savings")]
    labelled = Names(settings, labels=checked_labels({"savings": "CW", "max_calls=1": "one call"}, settings))
    assert [labelled.of(*setting) for setting in settings] == ["one call", "1", "CW"]
    with pytest.raises(InputError, match="no arm has the value saving; did you mean savings"):
        checked_labels({"saving": "CW"}, settings)
    with pytest.raises(InputError, match="must give values their names"):
        checked_labels(["CW"])
