import socket
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _no_real_downloads(monkeypatch):
    """A benchmark that is missing must fail the test, not be fetched."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("ROUTEFOLD_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")


@pytest.fixture
def cases():
    return Path(__file__).parents[1] / "cases"


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes in the test's folder and returns the path."""

    def save(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
