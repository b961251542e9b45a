import json
import os
import subprocess
import sys

import dimod
import dwave.graphs
import minorminer
import networkx as nx
import numpy as np
import pytest
from dwave.embedding import verify_embedding
from minorminer import busclique

from routefold.errors import InputError
from routefold.sampling.hardware.embedding import cache as embedding_cache
from routefold.sampling.hardware.embedding.search import search, target_graph
from tests.sampling.hardware.problems import assignment

SMALL = dwave.graphs.zephyr_graph(2)


@pytest.mark.parametrize(("name", "qubits"), [("pegasus16", 5640), ("zephyr15", 7440), ("zephyr12", 4800)])
def test_targets(name, qubits):
    assert len(target_graph(name)) == qubits
    assert target_graph(name) is target_graph(name)


def test_unknown_target():
    with pytest.raises(InputError, match="zephyr12"):
        target_graph("chimera")


def test_search_finds_repeatable_chains_for_every_variable():
    bqm = assignment(4)
    bqm.add_variable("alone")
    found = search(bqm, SMALL, 3, 30)
    assert found.status == "embedded" and found.chains == search(bqm, SMALL, 3, 30).chains
    assert verify_embedding(found.chains, nx.Graph({v: list(bqm.adj[v]) for v in bqm.variables}), SMALL)
    assert found.qubits == sum(map(len, found.chains.values())) == pytest.approx(17 * found.mean_chain)
    assert found.longest_chain == max(map(len, found.chains.values()))


def test_search_without_a_result():
    assert search(dimod.BQM("SPIN"), SMALL, 0, 30).qubits == 0
    assert search(assignment(20), SMALL, 0, 30).status == "failed"
    assert search(assignment(3), nx.cycle_graph(40), 0, 30).status == "failed"
    late = search(assignment(10), SMALL, 0, 1e-6)
    assert (late.status, late.chains, late.qubits) == ("timeout", {}, None)


def test_cache_is_by_structure_and_working_graph(simulated, cache, monkeypatch):
    cold = simulated().sample(assignment(4), seed=0)
    files = set(cache.iterdir())
    with monkeypatch.context() as patch:
        patch.setattr(minorminer, "find_embedding", pytest.fail)
        patch.setattr(busclique, "find_clique_embedding", pytest.fail)
        patch.setattr(embedding_cache, "_memory", {})
        assert np.array_equal(simulated().sample(assignment(4), seed=0).record, cold.record)
        simulated().sample(assignment(4, seed=1).relabel_variables({(0, 0): "renamed"}))
        simulated().sample_together([assignment(4, 12)])
    assert set(cache.iterdir()) == files
    simulated(qubit_yield=0.9).sample(assignment(4))
    assert len(set(cache.iterdir())) == 2 * len(files)


@pytest.mark.parametrize(
    "text",
    [
        "{",
        json.dumps({"format_version": 2, "embeddings": [[[0]]]}),
        json.dumps({"format_version": 1, "embeddings": [[[qubit] for qubit in range(16)]]}),
    ],
)
def test_damaged_cache_is_made_again(simulated, cache, monkeypatch, text):
    simulated().sample(assignment(4))
    before = {path: path.read_text() for path in cache.iterdir()}
    for path in before:
        path.write_text(text)
    monkeypatch.setattr(embedding_cache, "_memory", {})
    simulated().sample(assignment(4))
    assert {path: path.read_text() for path in cache.iterdir()} == before


def test_unwritable_cache_is_a_warning(simulated, cache, caplog):
    cache.parent.touch()
    assert len(simulated().sample(assignment(3))) == 100
    assert "not cached" in caplog.text


def test_another_process_with_a_cold_cache_gives_the_same_samples(simulated, tmp_path, pytestconfig):
    script = (
        "from routefold.sampling.hardware.simulated import SimulatedQpuSampler as Sampler;"
        "from tests.sampling.hardware.problems import assignment;"
        "print(Sampler(zephyr_size=3, qubit_yield=0.97).sample(assignment(4), seed=5).record.sample.tolist())"
    )
    environment = os.environ | {"ROUTEFOLD_CACHE": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, cwd=pytestconfig.rootpath)
    assert json.loads(output) == simulated().sample(assignment(4), seed=5).record.sample.tolist()
