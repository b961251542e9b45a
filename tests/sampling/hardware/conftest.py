import os
import socket
import threading
from functools import partial

import pytest

from routefold.sampling.hardware.qpu import QpuSampler
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from tests.sampling.hardware.service import TOKEN, Service


@pytest.fixture(autouse=True)
def _no_account_and_no_network(monkeypatch, tmp_path_factory):
    """The user's D-Wave configuration is never read, and nothing can leave the machine."""
    for name in [name for name in os.environ if name.startswith("DWAVE_")]:
        monkeypatch.delenv(name)
    empty = tmp_path_factory.getbasetemp() / "dwave.conf"
    empty.touch()
    monkeypatch.setenv("DWAVE_CONFIG_FILE", str(empty))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    attempts, resolve = [], socket.getaddrinfo

    def only_loopback(host, *arguments, **keywords):
        if host != "127.0.0.1":
            attempts.append(host)
            raise OSError("tests have no network")
        return resolve(host, *arguments, **keywords)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    yield
    assert not attempts


@pytest.fixture
def service(monkeypatch, tmp_path_factory):
    """With an endpoint given, the client asks no other host. Child processes find it too."""
    with Service() as service:
        thread = threading.Thread(target=service.serve_forever, args=(0.005,))
        thread.start()
        monkeypatch.setenv("DWAVE_API_TOKEN", TOKEN)
        monkeypatch.setenv("DWAVE_API_ENDPOINT", f"http://127.0.0.1:{service.server_port}/")
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "dwave-cache"))
        yield service
        service.shutdown()
        thread.join()


@pytest.fixture
def qpu(service):
    """Builds real samplers, and closes them afterwards."""
    samplers = []

    def build(**settings):
        samplers.append(QpuSampler(**settings))
        return samplers[-1]

    yield build
    service.gate.set()
    for sampler in samplers:
        sampler.close()
    for thread in threading.enumerate():
        if thread.name == "routefold-qpu-close":
            thread.join()


@pytest.fixture
def simulated():
    return partial(SimulatedQpuSampler, zephyr_size=3, qubit_yield=0.97)


@pytest.fixture(params=["qpu", "simulated"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def cache(monkeypatch, tmp_path):
    """An empty embedding cache."""
    monkeypatch.setenv("ROUTEFOLD_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "embeddings"
