"""Routes on a map where they meet the antimeridian."""

import json
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import routefold
from routefold.data.plans.geojson import _line, write_geojson

LONGITUDE = st.one_of(st.sampled_from([-180.0, 180.0, 0.0]), st.floats(-180, 180))


def test_a_route_in_fiji_is_cut_where_it_crosses(tmp_path):
    (tmp_path / "a.csv").write_text("name,longitude,latitude,demand\ndepot,179.9,-16.8,0\na,-179.7,-16.4,1\n")
    write_geojson(tmp_path / "a.geojson", routefold.read(tmp_path / "a.csv", capacity=5, speed=40), [[1]])
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    (route,) = [each["geometry"] for each in features if each["properties"]["kind"] == "route"]
    depot, west, east = [179.9, -16.8], pytest.approx([180, -16.7]), pytest.approx([-180, -16.7])
    parts = [[depot, west], [east, [-179.7, -16.4], east], [west, depot]]
    assert route == {"type": "MultiLineString", "coordinates": parts}


@given(st.lists(st.tuples(LONGITUDE, st.floats(-90, 90)).map(list), min_size=2, max_size=6))
def test_the_drawn_legs_add_up_to_the_shorter_way_round(points):
    shape, coordinates = _line(points)
    parts = [coordinates] if shape == "LineString" else coordinates
    assert all(len(part) > 1 and all(abs(east) <= 180 for east, _ in part) for part in parts)
    drawn = [leg for part in parts for leg in pairwise(part)]
    shorter = sum(min(abs(b[0] - a[0]), 360 - abs(b[0] - a[0])) for a, b in pairwise(points))
    assert sum(abs(b[0] - a[0]) for a, b in drawn) == pytest.approx(shorter, abs=1e-9)
    assert sum(abs(b[1] - a[1]) for a, b in drawn) == pytest.approx(sum(abs(b[1] - a[1]) for a, b in pairwise(points)))
    if all(abs(b[0] - a[0]) <= 180 for a, b in pairwise(points)):
        assert (shape, coordinates) == ("LineString", points)
