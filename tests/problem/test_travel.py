import pytest

from routefold.problem import travel


@pytest.mark.parametrize(("rounding", "length"), [("exact", 13**0.5), ("dimacs", 3.6), ("round", 4)])
def test_roundings(rounding, length):
    assert travel.from_points([(0, 0), (2, 3)], rounding).between(0, 1) == pytest.approx(length)


def test_a_degree_of_the_equator_is_111_km():
    assert travel.from_degrees([(0, 0), (1, 0)], speed=60).between(0, 1) == pytest.approx(111.195, abs=0.001)


def test_a_matrix_keeps_its_direction_and_loses_its_diagonal():
    assert travel.from_matrix([[9, 1], [2, 9]]).to_matrix().tolist() == [[0, 1], [2, 0]]
