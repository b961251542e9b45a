"""The keys that say how to read a table, and what `solve` and `check` say back."""

import json

from routefold.sampling.lanes import LaneSampler
from tests.commands import result

ORDERS = """Nº,lat,lon,Kolli (stk),"fra, kl.",Til og med,Pause [min]
007,52.04,4.51,1,900,1000,5
008,52.08,4.55,2,800,830,10
009,52.07,4.44,99,1000,1030,5
"""


def test_a_table_of_orders_from_reading_to_map(cli, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS, encoding="utf-8")
    words = "capacity=10 speed=30 time_unit=hhmm depot=[52.09,4.43] open_routes=true skip_impossible=true"
    keys = {
        "instance": tmp_path / "orders.csv",
        "columns__demand": "Kolli (stk)",
        "columns__ready": "fra, kl.",
        "columns__due": 6,
        "columns__ignore": "[Pause [min]]",
    }
    code, printed = cli(f"solve solver=repair_only {words}", out=tmp_path, **keys)
    saved = result(tmp_path)
    assert (code, saved["stops"], saved["left_out"][0]["stop"]) == (0, [["008", "007"]], "009")
    assert printed.startswith("read orders: 2 customers")
    assert all(text in printed for text in ("ready='fra, kl.'", "in hhmm", "customer 009 has demand 99"))
    features = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    assert features[1]["geometry"] == {
        "type": "LineString",
        "coordinates": [[4.43, 52.09], [4.55, 52.08], [4.51, 52.04]],
    }
    assert features[3]["properties"]["start_clock"] == "09:00"

    (tmp_path / "theirs.sol").write_text(f"2026-03-02\nRoute #1: 2 1\nCost {saved['cost']:.0f}")
    code, printed = cli(f"check {words}", solution=tmp_path / "theirs.sol", **keys)
    assert code == 0 and printed.startswith("read orders") and "customer 009" in printed and "note" not in printed


def test_a_sampler_that_was_never_called_is_named_and_closed(cli, tmp_path, monkeypatch):
    closed = []
    monkeypatch.setattr(LaneSampler, "close", lambda self: closed.append(self), raising=False)
    code, printed = cli("solve instance=generated-R1-8-0 solver=route_pool max_calls=0", out=tmp_path)
    assert (code, result(tmp_path)["reached_sampler"], len(closed)) == (0, False, 1)
    assert "the sampler was never called" in printed


def test_fewest_vehicles_are_held_against_the_best_known_fleet(cli, tmp_path, benchmarks):
    words = "solve instance=C101 rounding=dimacs solver=pyvrp time_limit=0.2 objective=vehicles"
    printed = cli(words, out=tmp_path)[1]
    assert "best known fleet is 10" in printed and "gap" not in printed
