import hashlib
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest

from routefold import InputError, read
from routefold.data.benchmarks import benchmark, catalogue, download, homberger_names, solomon_names, suite_names
from routefold.data.datasets import Mtvrp, Qoblib, Suite, X
from routefold.data.reading import ReadOptions


class Flaky(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.path.endswith(".sol") and self.server.outages:
            self.server.outages -= 1
            self.send_error(503)
        else:
            super().do_GET()


@pytest.fixture
def host(tmp_path, cases, monkeypatch):
    """A loopback server in the place of the files' host. `host.publish` lets a small instance stand in."""

    def publish(name, commit):
        known, files = benchmark(name), {}
        contents = {"instance": (cases / "one_customer.txt").read_bytes(), "solution": b"Route #1: 1\nCost 10\n"}
        for part, content in contents.items():
            files[part] = getattr(known, part)._replace(sha256=hashlib.sha256(content).hexdigest())
            path = tmp_path / "served" / commit / files[part].path
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        monkeypatch.setitem(catalogue._catalogue(), name.upper(), replace(known, **files))
        return path

    with HTTPServer(("127.0.0.1", 0), partial(Flaky, directory=tmp_path / "served")) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(download, "_HOST", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(download, "_BACK_OFF_SECONDS", (0.001, 0.002))
        monkeypatch.delenv("ROUTEFOLD_MIRROR")
        monkeypatch.setenv("ROUTEFOLD_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("ROUTEFOLD_DATA", str(tmp_path / "empty"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        server.publish, server.asked, server.outages = publish, [], 0
        server.solution = publish("R101", download._PYVRP_VRPTW)
        yield server
        server.shutdown()


def go_offline(server):
    server.shutdown()
    server.server_close()


def test_a_download_is_kept_for_use_offline(host):
    assert read("r101").customers == 1
    go_offline(host)
    assert read("R101", rounding="dimacs").best_known == 10


def test_a_missing_solution_is_a_warning_and_the_next_run_fetches_it(host, caplog):
    away = host.solution.rename(host.solution.with_suffix(".away"))
    assert read("R101", rounding="dimacs").best_known is None
    assert "R101 has no best-known cost" in caplog.text and "HTTP 404" in caplog.text and len(host.asked) == 2
    away.rename(host.solution)
    assert read("R101", rounding="dimacs").best_known == 10


def test_a_passing_outage_is_waited_out(host, caplog):
    host.outages = 2
    assert read("R101", rounding="dimacs").best_known == 10 and not caplog.text


def test_a_lasting_outage_is_not_waited_out_for_every_instance(host, caplog):
    host.outages = 99
    assert [read("R101", rounding="dimacs").best_known for _ in range(3)] == [None] * 3
    assert host.outages == 96 and caplog.text.count("HTTP 503") == 3


@pytest.mark.parametrize(
    ("name", "commit"),
    [
        *(
            (name, download._PYVRP_MAIN)
            for name in (
                "C1_10_1",
                "X-n101-k25",
                "Ghent2",
                "X110-HD",
                "PR24B",
                "prizes-C1_10_1",
                "skills-PR24B",
                "X-n524-50-k125",
            )
        ),
        ("XSH-n20-k4-21", download._QOBLIB),
    ],
)
def test_files_come_without_the_side_branch(host, name, commit):
    host.publish(name, commit)
    assert read(name, rounding="dimacs").best_known == 10


def test_a_mirror_is_the_only_host_asked(host, monkeypatch):
    monkeypatch.setenv("ROUTEFOLD_MIRROR", f"{download._HOST}/mirror/")
    host.publish("C1_10_1", "mirror")
    assert read("C1_10_1").customers == 1
    assert host.asked == ["/mirror/VRPTW/C1_10_1.vrp", "/mirror/VRPTW/C1_10_1.sol"]


def test_a_wrong_checksum_leaves_nothing_behind(host, tmp_path):
    host.solution.with_suffix(".vrp").write_text("something else")
    with pytest.raises(InputError, match="checksum"):
        read("R101")
    assert not list((tmp_path / "cache/solomon").iterdir())


@pytest.mark.parametrize("offline", [True, False])
def test_a_failed_download_says_which_file_goes_where(host, offline):
    if offline:
        go_offline(host)
    with pytest.raises(InputError, match=r"GH400/C1_4_1.vrp .*cache.homberger.C1_4_1.vrp.*ROUTEFOLD_DATA"):
        read("C1_4_1")


def test_the_costs_of_mtvrp_are_downloaded_once_against_their_checksum(host, tmp_path, monkeypatch, caplog):
    def references(split):
        return [each.reference for each in Mtvrp("vrpl", split, 3).instances(50, ReadOptions())]

    for split in ("val", "test"):
        served = tmp_path / "served" / download._ROUTEFINDER / f"data/vrpl/{split}/50_sol_pyvrp.npz"
        served.parent.mkdir(parents=True)
        np.savez(served, costs=-np.float32(10.001 + np.arange(1000)))
    file = catalogue.PublishedFile(hashlib.sha256(served.read_bytes()).hexdigest(), "data/vrpl/test/50_sol_pyvrp.npz")
    monkeypatch.setitem(catalogue.published_files(), file.path, file)
    assert references("val") == [None] * 3 and len(host.asked) == caplog.text.count("checksum is wrong") == 1
    assert "3 of mtvrp's instances have no published reference" in caplog.text
    assert references("test") == [10.001, 11.001, 12.001] and len(host.asked) == 2
    go_offline(host)
    assert read("mtvrp-vrpl-test-50-999").best_known == 1009.001


def test_catalogue():
    assert [len(suite_names(suite)) for suite in ("solomon", "x", "qoblib")] == [56, 100, 55]
    assert [len(suite_names(suite)) for suite in ("xxl", "mixed_fleet", "depots", "prizes")] == [10, 100, 28, 60]
    assert [len(suite_names(suite)) for suite in ("backhauls", "skills")] == [90, 52]
    assert {len(homberger_names(size)) for size in (200, 400, 600, 800, 1000)} == {60}
    assert homberger_names(200)[8:11] == ["C1_2_9", "C1_2_10", "C2_2_1"]


def test_best_known_fleets_agree_with_the_published_totals():
    def fleets(names):
        return [benchmark(name).best_known_vehicles for name in names]

    assert (sum(fleets(solomon_names())), sum(fleets(homberger_names(200)))) == (405, 694)
    hardest = {"R103": 13, "R104": 9, "R112": 9, "R207": 2, "R211": 2, "RC102": 12, "RC105": 13, "RC106": 11}
    assert fleets(hardest) == list(hardest.values())
    # With the ten of C2 unknown, the total of 3,416 checks only that it leaves them about 29 each.
    largest = fleets(homberger_names(1000))
    assert largest[10:20] == [None] * 10 and 280 <= 3416 - sum(filter(None, largest)) <= 300


def test_a_name_brings_its_conventions_and_a_key_replaces_them(benchmarks):
    named = read("xsh-n20-k4-01")
    assert (named.name, named.vehicles, named.best_known) == ("XSH-n20-k4-01", 4, 646)
    changed = read("XSH-n20-k4-01", rounding="exact", vehicles="unlimited")
    by_path = read(benchmarks / "qoblib/XSH-n20-k4-01.vrp")
    assert (changed.vehicles, changed.best_known) == (by_path.vehicles, by_path.best_known) == (None, None)
    assert (read("X-n101-k25").vehicles, read("X-n101-k25").best_known) == (None, 27591)
    with pytest.raises(InputError, match="Did you mean X-n101-k25"):
        read("X-n101-k24")


@pytest.mark.parametrize("split", ["tune", "test"])
def test_splits_of_x(benchmarks, split):
    assert set(X(split)._chosen()) == {path.stem for path in (benchmarks / "x" / split).glob("*.vrp")}
    (first,) = X(split, X(split)._chosen()[0].lower()).instances(None, ReadOptions())
    assert first.best_known


@pytest.mark.parametrize("suite", ["xxl", "mixed_fleet", "depots", "prizes", "backhauls", "skills"])
def test_splits_of_the_named_suites(benchmarks, suite):
    for split in ("tune", "test"):
        files = {benchmark(name).file_name for name in Suite(suite, split)._chosen()}
        assert files == {path.name for path in (benchmarks / suite / split).glob("*.vrp")}
    assert all(each.best_known for each in Suite(suite, "tune").instances(None, ReadOptions()))


def test_best_known_costs_of_fleets_are_in_the_instances_units(benchmarks):
    costs = {"X115-HVRP": 1941256.006, "X204-FSMD": 1956178.574, "PR11A": 6655.548, "prizes-C1_10_1": 24539.1}
    costs |= {"skills-PR11A": 9807.697, "X-n536-66-k64": 65987}
    assert {name: read(name).best_known for name in costs} == costs
    path = benchmarks / "depots/tune/PR11A.vrp"
    assert (read(path, rounding="thousandths").best_known, read(path).best_known) == (6655.548, None)
    assert read("PR11A", customers=50).best_known is read("PR11A", vehicles="unlimited").best_known is None


def test_a_plain_homberger_name_has_no_prizes(benchmarks):
    plain, prizes = read("C1_10_1"), read("PRIZES-c1_10_1")
    assert (plain.fleet, plain.best_known_vehicles) == (None, 100)
    assert (prizes.name, prizes.fleet.rules, prizes.best_known_vehicles) == (
        "prizes-C1_10_1",
        ("optional stops",),
        None,
    )


def test_splits_of_qoblib(benchmarks):
    tune, test = (Qoblib(split, last=25).instances(None, ReadOptions()) for split in ("tune", "test"))
    assert [int(each.name[-2:]) for each in tune + test] == list(range(1, 26)) and len(tune) == 10
    assert all(each.vehicles == 4 and each.best_known for each in tune + test)
    for settings, cause in [({"split": "train"}, "never trained on"), ({"last": 10}, "from 11 to 55")]:
        with pytest.raises(InputError, match=cause):
            Qoblib(**settings)
