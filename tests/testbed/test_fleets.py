"""Days with a fleet are exported, and their samples decode to routes with vehicles."""

import json
from itertools import product

import numpy as np
import pytest

import routefold
from routefold.qubo.posed.recording import recording
from routefold.solvers.exchange.drivers import recording as recorded
from routefold.solvers.exchange.drivers import sampler as driver
from routefold.solvers.exchange.plan.problem import spatial_order
from routefold.solvers.exchange.plan.routes import routes_of
from routefold.solvers.exchange.qubo.decoding import _exchange
from routefold.testbed.files.decoders import Decoder, decoder_path
from routefold.testbed.files.index import read_qubos
from routefold.testbed.files.instances import read_instance, write_instance
from routefold.testbed.optimum import energies
from routefold.testbed.validity import are_valid
from tests.fleets import random_day
from tests.testbed.parts import table
from tests.testbed.test_export import Spy

DAY = "generated-fleet-40-3"


def with_groups(instance, routes, vehicles):
    return sorted(zip(routes, instance.fleet.groups[vehicles].tolist()))


@pytest.mark.parametrize("seed", range(6))
def test_a_day_with_every_rule_is_stored_as_it_is(tmp_path, seed):
    write_instance(tmp_path / "day.npz", day := random_day(seed))
    again = read_instance(tmp_path / "day.npz")
    assert (again.digest(), again.fleet.types, again.fleet.depots) == (day.digest(), day.fleet.types, day.fleet.depots)


def test_a_valid_state_of_refolding_costs_what_its_energy_says():
    day = routefold.read(DAY)
    with recording(day, 3) as recorder:
        routefold.solve(day, solver="refolding", scorer="savings", max_calls=4, overrides=["solver.max_variables=12"])
    assert recorder.chosen()
    for _, posed in recorder.chosen():
        states = np.array(list(product((0, 1), repeat=len(posed.labels))), np.int8)
        states = states[are_valid(Decoder(posed, day), states)]
        costs = [routefold.check(day, *posed.plan(state, day)).cost for state in states]
        assert posed.incumbent in [np.flatnonzero(state).tolist() for state in states]
        # Where a kind of vehicle is scarce, the energy also holds its price, and equal numbers of them cancel that.
        by_use = {}
        for state, rest in zip(states, costs - energies(posed.qubo.bqm, states)):
            assert by_use.setdefault(str(sorted(g for _, g in posed.qubo.driven(state))), rest) == pytest.approx(rest)


@pytest.mark.parametrize("day", [routefold.read(DAY), random_day(3, customers=9)], ids=["generated", "every rule"])
def test_each_exchange_decodes_to_the_routes_and_vehicles_that_the_search_would_give(monkeypatch, day):
    plans, lock, order = [], driver.lock, spatial_order(day)

    def tried_one_by_one(search, work):
        plans.append([])
        for variable in range(work.cycle["variables"][0]):
            _exchange(search.problem, search.plan, work, variable)
            plans[-1].append(sorted((order[r].tolist(), r.group) for r in routes_of(search.problem, search.plan)))
            _exchange(search.problem, search.plan, work, variable)
        lock(search, work)

    monkeypatch.setattr(driver, "lock", tried_one_by_one)
    with recording(day, 60) as recorder:
        routefold.solve(day, max_calls=60, scorer="none", sampler=Spy())
    for number, posed in recorder.chosen():
        ones = np.eye(len(posed.labels), dtype=np.int8)
        assert [with_groups(day, *posed.plan(one, day)) for one in ones] == plans[number]
    assert any(any(posed.qubo.changes) for _, posed in recorder.chosen())


def test_the_compiled_search_is_recorded_with_the_vehicles_from_before_its_moves(monkeypatch):
    day, asked, posed_by = routefold.read(DAY), [], recorded._posed

    def beside_the_next_plan(recorder, search, work, *rest):
        posed, order = posed_by(recorder, search, work, *rest), spatial_order(day)
        after = sorted((order[route].tolist(), route.group) for route in routes_of(search.problem, search.plan))
        asked.append((posed, work.chosen[: len(posed.labels)].astype(np.int8), after))
        return posed

    monkeypatch.setattr(recorded, "_posed", beside_the_next_plan)
    with recording(day, 200):
        routefold.solve(day, max_calls=200, scorer="none")
    # The search may undo a chosen exchange. Where the routes show that it did not, the vehicles must agree too.
    plans = [(with_groups(day, *posed.plan(chosen, day)), after) for posed, chosen, after in asked]
    made = [(plan, after) for plan, after in plans if [route for route, _ in plan] == [route for route, _ in after]]
    assert len(made) > 50 and all(plan == after for plan, after in made)
    assert any(posed.qubo.changes[k] for posed, chosen, _ in asked for k in np.flatnonzero(chosen))


@pytest.mark.parametrize(("solver", "calls"), [("refolding", 4), ("exchange", 100)])
def test_an_export_is_benchmarked_and_decoded_with_its_vehicles(cli, tmp_path, solver, calls):
    keys = {"instance": DAY, "solver": solver, "scorer": "savings", "max_calls": calls, "proof_seconds": 0}
    assert cli("export count=4 workers=1", **keys, out=tmp_path / "x")[0] == 0
    exported = zip(read_qubos(tmp_path / "x"), table(tmp_path / "x" / "index.csv"))
    qubo, row = next((qubo, row) for qubo, row in exported if row["incumbent_energy"])
    quiet = {"logger": "none", "workers": 1}
    (found,) = routefold.benchmark(qubos=tmp_path / "x" / row["file"], seed=0, **quiet, out=tmp_path / "b").itertuples()
    assert found.valid_energy <= float(row["valid_energy"]) <= found.incumbent_energy and found.valid_probability >= 0
    np.save(tmp_path / "s.npy", state := np.isin(np.arange(len(qubo.bqm)), qubo.decoder.posed.incumbent))
    code, printed = cli("decode", qubo=tmp_path / "x" / row["file"], samples=tmp_path / "s.npy", out=tmp_path / "d")
    assert code == 0 and "route 1 (vehicle " in printed
    assert cli("check", instance=DAY, solution=tmp_path / "d" / "solution.sol")[0] == 0
    result = routefold.decode(tmp_path / "x" / row["file"], state)
    assert result.cost == routefold.check(routefold.read(DAY), result.routes, result.route_vehicles).cost
    with pytest.raises(routefold.InputError, match="repair=true cannot keep"):
        routefold.decode(tmp_path / "x" / row["file"], state, repair=True)
    path = decoder_path(tmp_path / "x" / row["file"])
    content = json.loads(path.read_text())
    path.write_text(json.dumps(content | {"kept_groups": [*content["kept_groups"], 99]}))
    with pytest.raises(routefold.InputError, match="is damaged"):
        read_qubos(tmp_path / "x")
