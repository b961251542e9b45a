import inspect
import logging
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import routefold
from routefold.coarsening.scorers import SavingsScorer
from routefold.runs.rows import measured
from tests.commands import result, rows

TINY = {"customers": [6], "seeds": range(2), "workers": 1, "logger": "none", "reference": False}
NOTEBOOK = """
class Near:
    def score(self, instance, pairs):
        return {sign}instance.travel.between(*pairs.T)
"""
NETWORK = """
import torch, routefold

class Flat(routefold.Network):
    def __init__(self):
        super().__init__()
        self.linear = torch.nn.Linear(1, 1)

    def forward(self, graph):
        return self.linear(graph.pair_features[:, :1]).squeeze(-1)
"""


def defined_in_a_notebook(sign):
    exec(NOTEBOOK.format(sign=sign), namespace := {"__name__": "__main__"})
    return namespace["Near"]()


def test_evaluate_gives_the_commands_rows_again_and_again(cli, tmp_path):
    cli(
        "evaluate scorer=tuned dataset.count=2 customers=[6] seeds=[0,1] workers=1 logger=none reference=false",
        out=tmp_path / "command",
    )
    state = logging.getLogger().handlers[:], logging.getLogger().level, sys.argv[:]
    for out in (tmp_path / "it's, [é] ${x}", tmp_path / "it's, [é] ${x}", str(tmp_path / "second")):
        frame = routefold.evaluate("scorer=tuned", "dataset.count=2", out=out, **TINY)
        assert frame.attrs["folder"] == str(out)
        assert rows(tmp_path / out) == rows(tmp_path / "command")
    pd.testing.assert_frame_equal(frame, routefold.load_results(out))
    assert frame["cost"].tolist() == pytest.approx([float(row["cost"]) for row in rows(tmp_path / "command")])
    assert (logging.getLogger().handlers, logging.getLogger().level, sys.argv) == state


def test_evaluate_returns_no_rows_of_other_runs_in_its_folder(tmp_path):
    routefold.evaluate("solver=repair_only", "dataset.count=2", out=tmp_path / "inside", **TINY)
    assert len(routefold.evaluate("solver=repair_only", "dataset.count=1", out=tmp_path, **TINY)) == 2


def test_a_notebooks_scorer_reaches_the_workers_and_an_edit_to_it_is_another_run(tmp_path):
    def evaluate(scorer, out, **keys):
        return routefold.evaluate("dataset.count=2", "solver.reads=4", scorer=scorer, out=tmp_path / out, **TINY | keys)

    own = evaluate(defined_in_a_notebook("-"), "own", workers=2)
    named = routefold.evaluate(
        "dataset.count=2", "solver.reads=4", "scorer.beta=0", scorer="heuristic", out=tmp_path / "named", **TINY
    )
    assert (set(own["scorer"]), own["cost"].tolist()) == ({"Near"}, named["cost"].tolist())
    assert evaluate(defined_in_a_notebook("-"), "own")["seconds"].tolist() == own["seconds"].tolist()
    with pytest.raises(routefold.InputError, match="different config"):
        evaluate(defined_in_a_notebook("+"), "own")


def test_a_sweep_over_ones_own_instances_warns_of_its_failures(tmp_path):
    instances = [routefold.read("generated-R1-6-0", name="mine")]
    with pytest.warns(UserWarning, match="1 of 3 jobs"):
        frame = routefold.evaluate(
            "solver.reads=0,2,3", multirun=True, dataset=instances, scorer=SavingsScorer(), out=tmp_path, **TINY
        )
    assert (frame["solver.reads"].tolist(), set(frame["instance"])) == ([2, 2, 3, 3], {"mine"})


@pytest.mark.parametrize(
    ("overrides", "keys", "message"),
    [
        ((), {"custmers": 3}, "did you mean customers"),
        (("scorer=typo",), {}, "not an option"),
        (("scorer.alpha=2",), {"scorer": SavingsScorer()}, "scorer.alpha"),
        (("solver=ortools",), {"scorer": SavingsScorer()}, "never reads scorer"),
        (("seeds=1",), {}, "given twice"),
        ((), {"scorer": SavingsScorer}, "not a class"),
    ],
)
def test_bad_input_raises(tmp_path, overrides, keys, message):
    with pytest.raises(routefold.InputError, match=message):
        routefold.evaluate(*overrides, out=tmp_path, **keys | TINY)


def test_train_gives_the_commands_weights_and_a_scorer_to_evaluate(cli, tmp_path):
    keys = ["customers=8", "dataset.count=2", "training.rounds=1", "training.epochs=2", "workers=1", "logger=none"]
    assert cli(" ".join(["train", *keys]), out=tmp_path / "command")[0] == 0
    trained = routefold.train(*keys, out=tmp_path / "python")
    assert trained.weights.read_bytes() == (tmp_path / "command" / "scorer.safetensors").read_bytes()
    assert trained.metrics["parameters"] > 0
    by_object = routefold.evaluate("dataset.count=1", scorer=trained.scorer, out=tmp_path / "a", **TINY)
    by_file = routefold.evaluate("dataset.count=1", f"scorer.weights={trained.weights}", out=tmp_path / "b", **TINY)
    assert by_object["cost"].tolist() == by_file["cost"].tolist()

    exec(NETWORK, namespace := {"__name__": "__main__"})
    own = routefold.train(*keys, scorer=namespace["Flat"](), out=tmp_path / "own")
    assert own.metrics["parameters"] == 2
    assert routefold.solve("generated-R1-9-0", solver="pipeline", scorer=own.scorer).routes


@pytest.mark.parametrize(
    "keys",
    [
        {"max_calls": np.int64(4)},
        {"solver": "pipeline", "scorer": "heuristic", "sampler": "neal"},
        {"solver": "repair_only"},
    ],
)
def test_solve_by_names_gives_the_commands_routes(cli, tmp_path, monkeypatch, keys):
    cli("solve instance=generated-R1-9-0 seed=3", out=tmp_path / "command", **keys)
    monkeypatch.chdir(tmp_path)
    assert routefold.solve("generated-R1-9-0", seed=3, **keys).routes == result(tmp_path / "command")["routes"]
    assert [path.name for path in tmp_path.iterdir()] == ["command"]


def test_solve_passes_on_the_objective_and_refuses_what_its_solver_does_not_read():
    solved = routefold.solve(
        "generated-R1-6-0", solver="ortools", objective="vehicles", overrides=["solver.solutions=2"]
    )
    assert solved.measures["objective"] == "vehicles"
    for keys in ({"objective": "vehicles"}, {"max_calls": 3}, {"start": [[1]]}, {"overrides": ["capacity=3"]}):
        with pytest.raises(routefold.InputError, match="no effect"):
            routefold.solve("generated-R1-6-0", solver="repair_only", **keys)


def test_rows_of_another_objective_have_no_distance_gap(tmp_path):
    keys = TINY | {"reference": True, "seeds": 0}
    frame = routefold.evaluate(
        "solver=ortools",
        "solver.solutions=2",
        "dataset.count=1",
        "objective=distance,vehicles",
        multirun=True,
        out=tmp_path,
        **keys,
    )
    assert frame["objective"].tolist() == ["distance", "vehicles"]
    assert frame[["reference_cost", "gap"]].isna().values.tolist() == [[False, False], [True, True]]


def test_importing_loads_nothing_and_solving_no_torch():
    script = (
        "import sys, routefold; assert not {'numpy', 'hydra', 'importlib.metadata'} & set(sys.modules);"
        "routefold.solve('generated-R1-6-0', max_calls=2); assert not {'torch', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_version(cli):
    assert routefold.__version__ == cli("--version")[1].strip()


def test_type_checkers_see_every_exported_name_at_its_home():
    source = inspect.getsource(routefold)
    for name in routefold.__all__:
        (line,) = (line for line in source.splitlines() if line.startswith(f"    from {routefold._HOMES[name]} import"))
        assert name in line.replace(",", " ").split()[3:]
        assert getattr(routefold, name).__name__ == name


def test_a_plan_of_fewest_vehicles_has_no_gap_to_the_shortest():
    instance = replace(routefold.read("generated-R1-6-0"), best_known=1.0, best_known_vehicles=2)
    solved = routefold.solve(instance, solver="ortools", objective="vehicles", overrides=["solver.solutions=2"])
    row = measured(instance, solved, reference=1.0)
    assert (row["gap"], row["best_known_gap"], row["best_known_vehicles"]) == (None, None, 2)
