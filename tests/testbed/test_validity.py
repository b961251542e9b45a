"""The best valid state, against enumeration, and the time to it."""

from dataclasses import replace
from itertools import product

import dimod
import numpy as np
import pytest

import routefold
from routefold.qubo.posed.qubo import PosedQubo
from routefold.qubo.set_partition import SetPartitionEncoding, cover_qubo
from routefold.testbed import optimum, scoring
from routefold.testbed.files.decoders import Decoder
from routefold.testbed.files.index import QuboFile
from routefold.testbed.timing import Timing
from routefold.testbed.validity import valid_reference
from tests.commands import rows
from tests.testbed.parts import table

QUIET = {"logger": "none", "workers": 1}


def weak_pool(seed, vehicles=None):
    """Its penalty is so low that it pays to leave a customer out."""
    instance = routefold.read("generated-C2-6-1")
    pool = SetPartitionEncoding(max_routes=9).encode(instance, seed)
    posed = PosedQubo(cover_qubo(pool.pool, pool.costs, pool.costs.mean() / 6))
    return Decoder(posed, replace(instance, vehicles=vehicles))


def enumerated(decoder):
    """Every state, its energy, and whether the checker accepts it."""
    posed, instance = decoder
    states = np.array(list(product((0, 1), repeat=len(posed.qubo.bqm))), np.int8)
    is_valid = np.array([routefold.check(instance, posed.routes(state)).feasible for state in states])
    return states, optimum.energies(posed.qubo.bqm, states), is_valid


@pytest.mark.parametrize(("seed", "vehicles"), [(0, None), (1, None), (2, 2), (0, 1)])
def test_the_best_valid_state_of_a_pool_is_proven(seed, vehicles):
    states, energies, is_valid = enumerated(decoder := weak_pool(seed, vehicles))
    found = valid_reference(decoder, optimum.Reference(energies.min(), True), 60, states[:1])
    best = pytest.approx(energies[is_valid].min()) if is_valid.any() else None
    assert found[:3] == (False, best, is_valid.any())


def test_invalid_states_are_ruled_out_one_by_one_and_without_time_nothing_is_proven():
    instance = routefold.read("generated-C2-3-1")
    posed = routefold.encode(instance, "arc", scorer="none").posed
    states, energies, is_valid = enumerated(decoder := Decoder(posed, instance))
    best, least = pytest.approx(energies[is_valid].min()), optimum.Reference(energies.min(), True)
    assert valid_reference(decoder, least, 60, states[:1]) == (False, best, True, None)
    assert valid_reference(decoder, least, 0, states) == (False, best, False, None)


class Fixed(dimod.Sampler):
    parameters, properties = {"num_reads": []}, {}

    def __init__(self, states):
        self.states = np.array(states)

    def sample(self, bqm, num_reads=1):
        return dimod.SampleSet.from_samples_bqm((self.states, bqm.variables), bqm)


def test_only_reads_of_the_best_valid_state_count_and_a_lower_one_moves_it_for_all():
    states, energies, is_valid = enumerated(decoder := weak_pool(0))
    lowest, (best, second) = energies.argmin(), np.flatnonzero(is_valid)[np.argsort(energies[is_valid])[:2]]
    facts = {"reference_energy": energies[lowest], "proven": True, "valid_energy": energies[second]}
    qubo = QuboFile("q", decoder.posed.qubo.bqm, decoder, facts)
    facts = facts | {"valid_proven": False, "digest": "q", "tolerance": 1e-9, "target_gap": 0}
    weak, strong = (
        facts | Timing(Fixed(states[reads]), reads=4).measure(qubo, None, 0)
        for reads in ([lowest, lowest, second, second], [lowest, best, second, second])
    )
    assert scoring.scored([weak])[0]["valid_probability"] == 0.5
    weak, strong = scoring.scored([weak, strong])
    assert (weak["success_probability"], weak["valid_probability"], strong["valid_probability"]) == (0.5, 0, 0.25)
    assert weak["valid_energy"] == pytest.approx(energies[best]) and not weak["reference_valid"]
    assert weak["time_to_valid"] is None and weak["time_to_valid_lower_bound"] > 0
    assert strong["time_to_valid"] == scoring.time_to_solution(1, 4, strong["seconds"]).seconds


def test_the_terminal_and_the_report_lead_with_it_also_for_an_index_that_lacks_it(cli, tmp_path):
    keys = "instance=generated-C2-6-1 solver=pipeline scorer=none encoding=set_partition encoding.max_routes=11"
    code, printed = cli(f"export {keys} encoding.cover_weight=0.1 workers=1", out=tmp_path / "x")
    (row,) = table(tmp_path / "x" / "index.csv")
    assert code == 0 and "the reference is a valid plan in 0 of them, and a valid state is known in 1" in printed
    assert float(row["valid_energy"]) > float(row["reference_energy"]) and row["valid_proven"] == "True"
    (tmp_path / "x" / "index.csv").write_text(f"file,reference_energy\n{row['file']},{row['reference_energy']}\n")
    code, printed = cli("benchmark sampler=exact seed=0", qubos=tmp_path / "x", out=tmp_path / "b", **QUIET)
    assert "the best valid state was read in 0 of 1 QUBOs" in printed and "1 of 1 QUBOs solved" in printed
    assert float(rows(tmp_path / "b")[0]["valid_energy"]) == pytest.approx(float(row["valid_energy"]))
    assert "no sampler reads the best valid state" in cli("report", runs=tmp_path / "b")[1]
    (line,) = table(tmp_path / "b" / "tables" / "benchmark-time-to-the-best-valid-state.csv")
    assert line["least energy is valid"] == "0 of 1" and line["exact"].startswith(">")
    assert not table(tmp_path / "b" / "tables" / "benchmark-time-to-solution.csv")[0]["exact"].startswith(">")
