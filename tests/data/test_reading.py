import os
import subprocess
import sys

import pytest

from routefold import InputError, read
from routefold.data.cells import limits


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *[("customers", value) for value in (0, 2.5, "3", True, 99)],
        *[("capacity", value) for value in (0, "ten", float("nan"), 10**400)],
        *[("vehicles", value) for value in (0, 1.5, "many")],
        *[("encoding", value) for value in ("nonsense", "hex", 8)],
        *[("speed", value) for value in (-1, 30)],
        *[("sheet", value) for value in (1.5, "Monday")],
        *[("decimal", value) for value in (",", "comma")],
        ("rounding", "up"),
        ("matrix", 3),
    ],
)
def test_a_bad_or_idle_option_is_named(cases, option, value):
    with pytest.raises(InputError, match=option):
        read(cases / "depot_last.vrp", **{option: value})


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "must be a path"),
        ("", "must be a path"),
        ("R1001", "Did you mean .*R101"),
        ("generated-X1-5-1", "generated-R1-200-7"),
        ("generated-R1-9999999-1", "limit"),
        ("x" * 5000, "no such file"),
        ("a\0b", "no such file"),
        (".", "is a folder"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_bad_sources(source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_a_file_wins_over_a_benchmark_name(cases, saved, monkeypatch):
    monkeypatch.chdir(saved((cases / "one_customer.txt").read_text(), "R101").parent)
    assert read("R101").customers == 1


def test_best_known_holds_only_for_the_unchanged_instance(cases, saved):
    path = saved((cases / "lower_row.vrp").read_text(), "day.vrp")
    saved("Route #1: 1 3\nRoute #2: 2\nCost 63\n", "day.sol")
    assert read(path).best_known == read(path, capacity=2, vehicles=2).best_known == 63
    for change in ({"capacity": 3}, {"customers": 2}, {"vehicles": 1}):
        assert read(path, **change).best_known is None
    for other in ("Route #1: 1 3\nRoute #2: 2\nCost 60", "Route #1: 1 9\nCost 63", "\0"):
        saved(other, "day.sol")
        assert read(path).best_known is None


def test_benchmark_by_name(benchmarks):
    assert (read("rc101").family, read("c2_2_1").family) == ("RC1", "C2")
    assert read("C101").best_known is None
    assert read("C101", rounding="dimacs").best_known == 827.3


def test_size_limits(saved, monkeypatch):
    huge = saved("")
    os.truncate(huge, limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read(huge)
    monkeypatch.setattr(limits, "MAX_CUSTOMERS", 3)
    table = "x,y,demand\n0,0,0\n" + "1,1,1\n" * 3
    assert read(saved(table), capacity=1).customers == 3
    with pytest.raises(InputError, match="line 6: 4 customers are past the limit of 3"):
        read(saved(table + "1,1,1"), capacity=1)


def test_reading_loads_no_heavy_library():
    code = "import sys, routefold.data.datasets; print({'pandas', 'openpyxl', 'pooch'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
