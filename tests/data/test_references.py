"""Reference costs that come with a user's files."""

import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest

from routefold import InputError
from routefold.data.datasets import Files
from routefold.data.drafts.options import ReadOptions
from routefold.runs import references as computed


@pytest.fixture
def folder(tmp_path):
    """A batch of four, in which the only customer is 1, 2, 3 and 4 away from the depot."""
    (folder := tmp_path / "days").mkdir()
    np.savez(folder / "set.npz", locs=[[[0, 0], [0, far]] for far in (1, 2, 3, 4)], demand=[[1]] * 4, capacity=5)
    return folder


def found(path, references=None, split="all", customers=None, **options):
    instances = Files(path, split, references=references).instances(customers, ReadOptions(**options))
    return [each.reference for each in pickle.loads(pickle.dumps(instances))]


def test_negated_costs_beside_a_batch(folder, caplog):
    np.savez(folder / "set_sol_pyvrp.npz", costs=-np.float32([2.1, 4, 6, 8]), actions=[[1]] * 4)
    assert found(folder) == found(folder / "set.npz") == found(folder, capacity=5) == [2.1, 4, 6, 8]
    assert found(folder, split="test") == [8] and found(folder, index=1) == [4] and not caplog.text
    assert found(folder, open_routes=True) == [None] * 4 and "keys cut or change: set-0, set-1" in caplog.text


def test_several_files_of_costs_give_their_lowest_and_a_key_chooses(folder, caplog):
    np.savez(folder / "set_sol_a.npz", costs=[-2, -5, -6, np.nan])
    np.savez(folder / "set_sol_b.npz", costs=[-3, -4, -7, np.nan])
    assert found(folder) == [2, 4, 6, None]
    assert "the lowest in set_sol_a.npz and set_sol_b.npz" in caplog.text and "stand in: set-3" in caplog.text
    assert found(folder, folder / "set_sol_b.npz") == [3, 4, 7, None]


def test_costs_that_do_not_fit_refuse_a_folder_but_not_the_batch_alone(folder, caplog):
    np.savez(folder / "set_sol_a.npz", costs=[-2, -4])
    with pytest.raises(InputError, match=r"set_sol_a.npz: has 2 costs, but .*set.npz has 4 instances"):
        found(folder)
    assert found(folder / "set.npz") == [None] * 4 and "has 2 costs" in caplog.text
    (folder / "set.npz").unlink()
    with pytest.raises(InputError, match=r"Reference costs belong beside NAME\.npz"):
        found(folder)


@pytest.mark.parametrize(
    "text",
    [
        "instance,cost\nset-1,4.5\nset-0,2",
        "set-1 4.5\nset-0 2\n",
        "Results\n\nBest known;Name;Solver\n4,5;set-1;a\n2;set-0;b\n;set-2;c",
        "Tag\tKosten\nset-0\t2\nset-1\t4.5\nset-3\tn/a",
    ],
)
def test_a_table_of_names_and_costs_may_lie_in_the_folder(folder, caplog, text):
    (folder / "costs.csv").write_text(text)
    assert found(folder, folder / "costs.csv") == [2, 4.5, None, None]
    assert "stand in: set-2, set-3" in caplog.text and ("columns not used: Solver" in caplog.text) == ("Solver" in text)


def test_names_in_a_workbook_or_an_archive(folder, tmp_path, caplog):
    book = openpyxl.Workbook()
    for row in [("instance", "cost"), ("set-2", 6.125), ("set-9", 1)]:
        book.active.append(row)
    book.save(tmp_path / "costs.xlsx")
    np.savez(tmp_path / "costs.npz", names=["set-2", "set-9"], costs=[6.125, 1])
    for name in ("costs.xlsx", "costs.npz"):
        assert found(folder, tmp_path / name) == [None, None, 6.125, None]
    assert caplog.text.count("days: set-9") == 2


def test_a_reference_leaves_a_best_known_cost_as_it_is_and_ends_with_a_cut(cases, saved, tmp_path):
    day = saved((cases / "one_customer.txt").read_text(), "day.txt")
    saved("Route #1: 1\nCost 10", "day.sol")
    table = saved("name;cost\nday.txt;12,500\ndecimals;7", "costs.csv")
    (instance,) = Files(day, references=table).instances(None, ReadOptions(decimal="comma"))
    assert (instance.best_known, instance.reference) == (10, 12.5)
    assert found(cases / "decimals.txt", table, decimal="comma") == [7]
    assert found(cases / "decimals.txt", table, customers=1, decimal="comma") == [None]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"costs": [1, 2, 3]}, "has 3 costs, but .*days has 4 instances"),
        ({"costs": [1, -2, 3, 4]}, "costs of both signs"),
        ({"costs": np.ones((2, 2))}, "one number for each instance"),
        ({"reward": [1]}, "needs an array costs, but has reward"),
        ({"costs": [1, 2], "names": ["set-0"]}, "names needs text for each of 2 costs"),
        ({"costs": np.array([{}], object)}, "never unpickled"),
        ("name,cost\nmonday,3", "names no instance of .*: it has monday, and they are set-0"),
        ("name,cost\nset-0,3\nset-0,4", "line 3: duplicate instance set-0"),
        ("name,cost\nset-0,-3", "line 2: the cost is '-3'"),
        ("name,cost\nset-0,3,5", "line 2: has more cells than there are headings"),
        ("name,cost\nset-0,cheap", "line 2: the cost is 'cheap'"),
        ("name,cost\n,3", "line 2: names no instance"),
        ("name,cost,best_known\nset-0,3,2", "'cost' and 'best_known' may each hold the costs"),
        ("set-0,3,2", "needs the headings instance and cost"),
        ("", "needs the headings instance and cost"),
    ],
)
def test_refusals(folder, tmp_path, content, message):
    if isinstance(content, str):
        (path := tmp_path / "costs.csv").write_text(content)
    else:
        np.savez(path := tmp_path / "costs.npz", **content)
    with pytest.raises(InputError, match=message):
        found(folder, path)


def test_rows_follow_the_table_when_a_run_is_resumed_and_or_tools_fills_the_rest(cli, folder, saved, monkeypatch):
    monkeypatch.setattr(computed, "reference_cost", lambda instance: 16.0)
    out = folder.with_name("run")
    for first, gap in ((1, 1.0), (2, 0.0)):
        table = saved(f"name,cost\nset-0,{first}\nset-1,4\nset-2,5", "costs.csv")
        keys = f"dataset=files dataset.path={folder} dataset.references={table} solver=pyvrp time_limit=0.01"
        code, said = cli(f"evaluate {keys} seed=0 workers=1 logger=none out={out}")
        assert code == 0, said
        rows = pd.read_csv(out / "results.csv")
        assert rows["reference_cost"].tolist() == [first, 4, 5, 16]
        assert rows["gap"].tolist() == pytest.approx([gap, 0, 0.2, -0.5])
