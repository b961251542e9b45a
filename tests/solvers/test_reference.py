from dataclasses import replace

import pytest

from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.reference import reference_cost
from tests.instances import optimum, random_instance


def test_is_cached_by_content_and_survives_a_damaged_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEFOLD_CACHE", str(tmp_path))
    instance = random_instance(0, 6)
    assert reference_cost(instance) == pytest.approx(optimum(instance))
    with monkeypatch.context() as patch:
        patch.delattr(OrToolsSolver, "solve")
        assert reference_cost(replace(instance, name="other", vehicles=6)) == pytest.approx(optimum(instance))
    (stored,) = tmp_path.rglob("*.json")
    stored.write_text('{"routes": [[1]]}')
    for each in (instance, replace(instance, capacity=10)):
        assert reference_cost(each) == pytest.approx(optimum(each))
