import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from routefold import InputError, read
from routefold.data import benchmarks


@pytest.fixture
def mirror(tmp_path, cases, monkeypatch):
    """A loopback server on which a small instance of ours stands in for R101."""
    served = tmp_path / "served"
    served.mkdir()
    files = {"R101.vrp": (cases / "one_customer.txt").read_bytes(), "R101.sol": b"Route #1: 1\nCost 10\n"}
    for name, content in files.items():
        (served / name).write_bytes(content)
        monkeypatch.setitem(benchmarks._catalogue(), name, (hashlib.sha256(content).hexdigest(), name))
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ROUTEFOLD_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("ROUTEFOLD_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("ROUTEFOLD_DATA", str(tmp_path / "empty"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        server.folder = served
        yield server
        server.shutdown()


def go_offline(server):
    server.shutdown()
    server.server_close()


def test_a_download_is_kept_for_use_offline(mirror):
    assert read("r101").customers == 1
    go_offline(mirror)
    assert read("R101", rounding="dimacs").best_known == 10


def test_a_missing_solution_does_not_stop_the_read(mirror):
    (mirror.folder / "R101.sol").unlink()
    assert read("R101", rounding="dimacs").best_known is None


def test_a_wrong_checksum_leaves_nothing_behind(mirror, tmp_path):
    (mirror.folder / "R101.vrp").write_text("something else")
    with pytest.raises(InputError, match="checksum"):
        read("R101")
    assert not list((tmp_path / "cache/solomon").iterdir())


def test_offline_error_says_which_file_goes_where(mirror):
    go_offline(mirror)
    with pytest.raises(InputError, match=r"GH400/C1_4_1.vrp .*cache.homberger.C1_4_1.vrp.*ROUTEFOLD_DATA"):
        read("C1_4_1")


def test_catalogue():
    assert len(benchmarks.solomon_names()) == 56
    assert {len(benchmarks.homberger_names(size)) for size in (200, 400, 600, 800, 1000)} == {60}
