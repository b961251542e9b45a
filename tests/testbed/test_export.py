"""What is exported is what the solver poses, and its samples mean what they mean to the solver."""

import json
from dataclasses import dataclass, replace
from functools import wraps
from itertools import permutations

import dimod
import neal
import numpy as np
import pytest

import routefold
from routefold.coarsening.scorers import SavingsScorer
from routefold.qubo.arcs import ArcEncoding, ArcQubo
from routefold.qubo.posed.qubo import relabelled
from routefold.qubo.posed.recording import Recorder, recording
from routefold.qubo.set_partition import SetPartitionEncoding, cover_qubo
from routefold.solvers.exchange.drivers import sampler as driver
from routefold.solvers.exchange.plan.problem import spatial_order
from routefold.solvers.exchange.plan.routes import routes_of
from routefold.solvers.exchange.qubo.decoding import _exchange
from routefold.testbed import optimum
from routefold.testbed.files.index import read_qubos
from routefold.testbed.timing import Timing
from tests.commands import rows
from tests.testbed.parts import table

INSTANCE = "generated-R1-60-3"
SOLVERS = {
    "position": {"solver": "pipeline", "overrides": ["penalty=static", "solver.reads=8"]},
    "link": {"solver": "pipeline", "overrides": ["encoding=link", "solver.reads=8"]},
    "route_pool": {"solver": "route_pool", "max_calls": 3},
    "refolding": {"solver": "refolding", "max_calls": 3},
    "exchange": {"solver": "exchange", "max_calls": 30},
}


class Spy(routefold.LaneSampler):
    def __init__(self):
        self.calls = []

    def sample(self, bqm, num_reads=1, seed=None):
        self.calls.append((bqm.copy(), samples := super().sample(bqm, num_reads=num_reads, num_sweeps=30, seed=seed)))
        return samples


@pytest.mark.parametrize("name", SOLVERS)
def test_the_files_are_the_qubos_that_the_sampler_got_and_the_run_is_unchanged(tmp_path, name):
    keys = {"instance": "generated-RC1-8-3" if name == "position" else INSTANCE, **SOLVERS[name]}
    keys |= {"scorer": "savings"} if name != "route_pool" else {}
    solved = routefold.solve(**keys, sampler=(spy := Spy()))
    more = keys.pop("overrides", [])
    routefold.export(*more, **keys, sampler=Spy(), count=2, proof_seconds=0, out=tmp_path, workers=1)
    assert float(rows(tmp_path)[0]["cost"]) == solved.cost
    index, qubos = table(tmp_path / "index.csv"), read_qubos(tmp_path)
    assert len(index) == len(list((tmp_path / "qubos").iterdir())) == min(2, len(spy.calls)) > 0
    for row, qubo in zip(index, qubos, strict=True):
        posed, samples = spy.calls[int(row["number"])]
        assert relabelled(qubo.bqm) == posed
        assert (int(row["variables"]), int(row["couplers"])) == posed.shape
        assert float(row["reference_energy"]) <= samples.first.energy + 1e-3
        if keys["solver"] != "pipeline":  # today's plan is a state of the QUBO
            today = np.isin(np.arange(len(posed)), qubo.decoder.posed.incumbent)
            result = routefold.decode(tmp_path / row["file"], today)
            assert sorted(stop for route in result.routes for stop in route) == list(range(1, 61))


@pytest.mark.parametrize("threads", [1, 2])
def test_recording_leaves_the_compiled_search_as_it_is(threads):
    instance = routefold.read("generated-R1-300-1")
    keys = {"max_calls": 400, "scorer": "savings", "threads": threads}
    with recording(instance, 3) as recorder:
        recorded = routefold.solve(instance, **keys)
    plain = routefold.solve(instance, **keys)
    assert (recorded.routes, recorded.measures) == (plain.routes, plain.measures)
    assert recorder.posed == pytest.approx(400 / threads, abs=0 if threads == 1 else 10)
    for _, posed in recorder.chosen():
        routes = posed.routes(np.zeros(len(posed.labels), np.int8))
        assert sorted(stop for route in routes for stop in route) == list(range(1, 301))


@pytest.mark.parametrize("name", ["refolding", "exchange"])
def test_a_benchmark_hands_an_annealer_the_schedule_that_the_solver_does(tmp_path, monkeypatch, name):
    asked, sample = [], neal.SimulatedAnnealingSampler.sample

    @wraps(sample)
    def spy(self, bqm, **keys):
        asked.append(list(keys.get("beta_schedule", keys.get("beta_range"))))
        return sample(self, bqm, **keys)

    monkeypatch.setattr(neal.SimulatedAnnealingSampler, "sample", spy)
    keys = {"solver": name, "max_calls": 1, "scorer": "savings", "sampler": "neal", "proof_seconds": 0}
    routefold.export("solver.sweeps=7", instance=INSTANCE, **keys, out=tmp_path)
    Timing(neal.SimulatedAnnealingSampler(), reads=1, warm_up=False).measure(*read_qubos(tmp_path), 7, 0)
    assert len(asked) == 2 and asked[1] == pytest.approx(asked[0])


def test_each_exchange_decodes_to_the_plan_that_the_search_would_make(monkeypatch):
    instance, plans, lock = routefold.read("generated-R2-30-1"), [], driver.lock
    order = spatial_order(instance)

    def tried_one_by_one(search, work):
        plans.append([])
        for variable in range(work.cycle["variables"][0]):
            _exchange(search.problem, search.plan, work, variable)
            plans[-1].append(sorted(order[route].tolist() for route in routes_of(search.problem, search.plan)))
            _exchange(search.problem, search.plan, work, variable)
        lock(search, work)

    monkeypatch.setattr(driver, "lock", tried_one_by_one)
    with recording(instance, 40) as recorder:
        routefold.solve(instance, max_calls=40, scorer="none", sampler=Spy())
    kinds = set()
    for number, posed in recorder.chosen():
        assert [sorted(posed.routes(one)) for one in np.eye(len(posed.labels), dtype=np.int8)] == plans[number]
        kinds |= {label[:4] for label in posed.labels}
    assert kinds == {"move", "swap", "reve"}


@pytest.mark.parametrize("length", [1, 5, 41, 1000, 12345])
def test_qubos_are_taken_evenly(length):
    recorder = Recorder(None, 5)
    for number in range(length):
        recorder.offer(lambda number=number: number)
    count = min(5, length)
    assert [number for number, _ in recorder.chosen()] == [posed for _, posed in recorder.chosen()]
    middles = (np.arange(count) + 0.5) * length / count
    assert [number for number, _ in recorder.chosen()] == pytest.approx(middles, abs=0.5 + length / 20)


@pytest.mark.parametrize("kind", ["bqm", "qs", "lp", "ising"])
def test_samples_made_elsewhere_come_back_as_checked_routes(cli, tmp_path, kind):
    keys = {"instance": "generated-C1-8-1", "solver": "pipeline", "scorer": "savings", "coarsening": "exact"}
    assert cli("export encoding=set_partition", **keys, format=kind, out=tmp_path / "x")[0] == 0
    instance = routefold.read(keys["instance"])
    qubo = routefold.encode(instance, "set_partition", scorer="savings", coarsening="exact")
    (path,), (row,) = (tmp_path / "x" / "qubos").iterdir(), table(tmp_path / "x" / "index.csv")
    best = dimod.ExactSolver().sample(qubo.bqm).truncate(4)
    assert (row["proven"], float(row["reference_energy"])) == ("True", pytest.approx(best.first.energy))
    (tmp_path / "s.json").write_text(json.dumps(best.to_serializable()))
    assert cli("decode", qubo=path, samples=tmp_path / "s.json", out=tmp_path / "d")[0] == 0
    assert cli("check", instance=keys["instance"], solution=tmp_path / "d" / "solution.sol")[0] == 0
    result = routefold.decode(path, best)
    chosen = [label.partition("_")[2] for label, bit in best.first.sample.items() if bit]
    assert sorted(chosen) == sorted(".".join(map(str, route)) for route in result.routes)
    assert result.routes == qubo.decode(best) and result.cost == routefold.check(instance, result.routes).cost
    nothing = np.zeros(len(qubo.bqm))
    assert not routefold.decode(path, nothing).feasible and routefold.decode(path, nothing, repair=True).feasible


def test_encode_gives_the_qubo_that_the_pipeline_poses():
    routefold.solve("generated-C2-10-1", solver="pipeline", sampler=(spy := Spy()), overrides=["solver.reads=1"])
    folded = routefold.encode("generated-C2-10-1", scorer="sage")
    assert relabelled(folded.bqm) == spy.calls[0][0]
    assert len(folded.bqm) < len(routefold.encode("generated-C2-10-1").bqm)
    label = next(label for label in folded.bqm.variables if "." in label and label.startswith("vehicle2_step1_at_"))
    sample = {variable: int(variable == label) for variable in folded.bqm.variables}
    assert folded.decode(sample) == [list(map(int, label.rpartition("_")[2].split(".")))]
    assert len(routefold.encode("generated-C2-10-1", "arc", scorer=SavingsScorer(), coarsening="exact").bqm) <= 30


def test_a_fleet_without_rules_is_exported_and_an_encoding_refuses_a_rule_by_name(tmp_path):
    day = routefold.read("generated-C1-4-1", fleet=[{"id": name, "capacity": 500} for name in "ABCD"])
    keys = {"encoding": "set_partition", "scorer": "none"}
    (path,) = (routefold.export(instance=day, solver="pipeline", **keys, out=tmp_path) / "qubos").iterdir()
    result = routefold.decode(path, dimod.ExactSolver().sample(routefold.encode(day, **keys).bqm).truncate(1))
    assert result.feasible and result.cost == routefold.check(day, result.routes).cost
    with pytest.raises(routefold.InputError, match="cannot keep shifts"):
        routefold.encode(routefold.read("generated-C1-4-1", max_duration=2000), **keys)


def test_evaluate_keeps_each_routes_vehicle(tmp_path):
    day = routefold.read("generated-fleet-8-1")
    keys = {"solver": "pyvrp", "time_limit": 0.05, "seed": 0, "reference": False, "workers": 1, "logger": "none"}
    routefold.evaluate(dataset=[day], **keys, out=tmp_path)
    (run,) = json.loads((tmp_path / "routes.json").read_text())["runs"]
    assert routefold.check(day, run["routes"], run["route_vehicles"]).cost == run["cost"]


@dataclass(frozen=True)
class Backwards(ArcQubo):
    def decode(self, sample):
        return [route[::-1] for route in super().decode(sample)]


class OwnEncoding:
    def encode(self, instance, seed):
        return Backwards(**vars(ArcEncoding().encode(instance)))


def test_an_encoding_of_ones_own_is_exported_without_a_decoder(tmp_path):
    routefold.export(
        instance="generated-C2-3-1", solver="pipeline", scorer="none", encoding=OwnEncoding(), out=tmp_path
    )
    (path,) = (tmp_path / "qubos").iterdir()
    with pytest.raises(routefold.InputError, match="has no decoder"):
        routefold.decode(path, [])


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        ("", 2, "one of instance"),
        ("instance=generated-C1-5-1 dataset=generated", 2, "one of instance"),
        ("instance=generated-C1-5-1 solver=ortools", 2, "poses no QUBO"),
        ("instance=generated-C1-5-1 max_duration=2000 solver=pipeline", 2, "cannot keep shifts"),
        ("instance=generated-C1-5-1 format=mps", 2, "bqm, qs, lp, ising"),
        ("instance=generated-C1-5-1 solver=route_pool max_calls=0", 1, "posed no QUBO"),
    ],
)
def test_what_cannot_be_exported_is_said(cli, tmp_path, words, code, cause):
    ended, printed = cli(f"export {words}", out=tmp_path)
    assert ended == code and cause in printed


@pytest.mark.parametrize("seed", range(3))
def test_each_way_to_a_proof_agrees_with_enumeration(monkeypatch, seed):
    pool = SetPartitionEncoding(max_routes=13).encode(routefold.read("generated-C2-7-1"), seed)
    weak = optimum.PosedQubo(cover_qubo(pool.pool, pool.costs, pool.costs.mean() / 3))
    signed = dimod.generators.gnp_random_bqm(
        11, 0.5, "SPIN", random_state=seed, bias_generator=np.random.default_rng(seed).standard_normal
    )
    for bqm, posed in ((weak.qubo.bqm, weak), (signed, None)):
        exact = pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
        assert optimum.reference(bqm, 0) == (exact, True)
        with monkeypatch.context() as patch:
            patch.setattr(optimum, "_MOST_ENUMERATED", 0)
            assert optimum.reference(bqm, 0, posed) == (exact, False)
            patch.setattr(optimum, "_searched", lambda bqm, posed: np.zeros((1, len(bqm)), np.int8))
            assert optimum.reference(bqm, 60, posed) == (exact, True)


def test_static_penalties_do_not_hide_the_best_plan_from_the_reference():
    posed = routefold.encode("generated-R1-5-1", penalty="static", scorer="none").posed
    plans = [[list(order[:cut]), list(order[cut:])] for order in permutations(range(1, 6)) for cut in range(1, 5)]
    least = optimum.energies(posed.qubo.bqm, np.array(list(map(posed.qubo.sample_of, plans)))).min()
    assert optimum.reference(posed.qubo.bqm, 0, posed).energy <= 1.01 * least


def test_a_folded_qubo_gets_a_reference_without_its_index(tmp_path):
    routefold.export(instance="generated-C2-12-1", solver="pipeline", scorer="savings", proof_seconds=0, out=tmp_path)
    (tmp_path / "index.csv").unlink()
    (qubo,) = read_qubos(tmp_path)
    posed = qubo.decoder.posed
    assert len(qubo.bqm) > 24 and len(posed.members) < 13
    assert optimum.reference(qubo.bqm, 0, posed).energy < qubo.bqm.offset


def test_no_proof_is_claimed_where_penalties_dwarf_the_objective(monkeypatch):
    monkeypatch.setattr(optimum, "_MOST_ENUMERATED", 0)
    pool = SetPartitionEncoding(max_routes=8).encode(routefold.read("generated-C2-4-1"))
    posed = optimum.PosedQubo(replace(pool, bqm=cover_qubo(pool.pool, pool.costs, 1e12).bqm))
    assert not optimum.reference(posed.qubo.bqm, 60, posed).proven
