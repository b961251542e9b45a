import os
import socket
from functools import partial

import pytest
from dwave.cloud.client import Client

from routefold.sampling.hardware.qpu import QpuSampler
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from tests.sampling.hardware.service import TOKEN, Service


@pytest.fixture(autouse=True)
def _no_account_and_no_network(monkeypatch, tmp_path_factory):
    """The user's D-Wave configuration is never read, and nothing can leave the process."""
    for name in [name for name in os.environ if name.startswith("DWAVE_")]:
        monkeypatch.delenv(name)
    empty = tmp_path_factory.getbasetemp() / "dwave.conf"
    empty.touch()
    monkeypatch.setenv("DWAVE_CONFIG_FILE", str(empty))
    attempts = []

    def refuse(*arguments, **_):
        attempts.append(arguments)
        raise OSError("tests have no network")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    yield
    assert not attempts


@pytest.fixture
def service(monkeypatch):
    """Replaces the two methods by which the client reaches its service."""
    service = Service()
    monkeypatch.setenv("DWAVE_API_TOKEN", TOKEN)
    monkeypatch.setattr(Client, "_fetch_solvers", lambda client, **_: service.solvers(client))
    monkeypatch.setattr(Client, "_submit", lambda _, body, future: service.submit(body, future))
    return service


@pytest.fixture
def qpu(service):
    """Builds real samplers, and closes them afterwards."""
    samplers = []

    def build(**settings):
        samplers.append(QpuSampler(**settings))
        return samplers[-1]

    yield build
    for sampler in samplers:
        sampler.close()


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
