import json
import shutil
from pathlib import Path

import pytest

import routefold
from routefold.runs.rows import write_rows
from routefold.studies.results import load_studies
from tests.commands import rows
from tests.studies.sweeps import grid, sweep

STORED = Path(__file__).parents[1] / "stored" / "v1"


def test_released_runs_load_with_their_figures_unchanged():
    loaded = routefold.load_results(str(STORED / "evaluate"))
    assert loaded["cost"].tolist() == [float(row["cost"]) for row in rows(STORED / "evaluate")]
    everything = routefold.load_results(STORED).drop_duplicates("job").set_index("job")
    assert everything.at["train", "parameters"] == 17921
    assert everything.at["solve", "instance"] == "generated-R1-8-1"


def test_a_released_sweep_gains_its_keys_as_columns_and_counts_twins_once(tmp_path):
    """Version 0.1 left no record of a sweep, and ran `link` once for each penalty."""
    (tmp_path / "multirun.yaml").touch()
    for number, (encoding, penalty) in enumerate((e, p) for e in ("position", "link") for p in ("static", "adaptive")):
        path = shutil.copytree(STORED / "evaluate", tmp_path / str(number)) / "run.json"
        record = json.loads(path.read_text())
        config = record["config"]
        config["penalty"] = {"_target_": penalty}
        config["encoding"] = {"_target_": encoding} | ({"penalty": config["penalty"]} if encoding == "position" else {})
        config["solver"] |= {"encoding": config["encoding"], "reads": 7 if number == 0 else 200}
        record["choices"] |= {"encoding": encoding, "penalty": penalty}
        record["overridden"] += ["solver.reads", "encoding", "penalty"]
        path.write_text(json.dumps(record))
    assert [job.status for job in load_studies(tmp_path)[0].all_jobs] == ["done", "done", "done", "duplicate"]
    loaded = routefold.load_results(tmp_path).drop_duplicates("job")
    assert loaded["solver.reads"].tolist() == [7, 200, 200]
    assert loaded["penalty"].isna().tolist() == [False, False, True]


def test_jobs_that_left_nothing_are_warned_of_and_errors_do_not_spoil_the_flags(tmp_path):
    broken = grid(2, feasible=lambda number: [True, None][number], error=lambda number: [None, "-1 is bad"][number])
    sweep(tmp_path, [({"vehicles": 3}, broken), ({"vehicles": 0}, ("refused", "too few"))])
    with pytest.warns(UserWarning, match=r"1 \(refused: too few\)"):
        loaded = routefold.load_results(tmp_path)
    assert loaded[loaded["feasible"]][["vehicles", "config.vehicles"]].to_numpy().tolist() == [[2, 3]]
    assert loaded["error"][1] == "-1 is bad"


@pytest.mark.parametrize("damage", [lambda text: text[:-60], lambda text: "", lambda text: text.replace("True", "yes")])
def test_a_damaged_table_is_refused(tmp_path, damage):
    path = shutil.copytree(STORED / "evaluate", tmp_path / "run") / "results.csv"
    path.write_text(damage(path.read_text()))
    with pytest.raises(routefold.InputError, match=r"results\.csv"):
        routefold.load_results(tmp_path)


def test_names_that_differ_in_apostrophes_stay_apart(tmp_path):
    names = ["=1+1", "'=1+1", "''=1+1", "'a", "a", "-1", "'-1", "' @b", "'", "NA", "007", "7"]
    folder = shutil.copytree(STORED / "evaluate", tmp_path / "run")
    write_rows(folder / "results.csv", [{"instance": name, "customers": 5, "seed": 0} for name in names])
    assert routefold.load_results(folder)["instance"].tolist() == names
