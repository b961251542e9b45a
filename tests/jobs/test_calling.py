"""`routefold.solve` keeps its resolved config between calls, and nothing else."""

import gc
import shutil
import weakref

import pytest

import routefold
from routefold.coarsening.scorers import SavingsScorer
from routefold.config.building import build
from routefold.jobs import calling
from routefold.learning.networks.weights import SHIPPED, read_weights


def solver_of(named, values=None, overrides=()):
    return build(calling.parts({"solver": "refolding", **named}, values or {}, overrides)["solver"])


def test_a_loop_resolves_once_and_each_call_gets_its_own_values_and_objects(monkeypatch):
    first = solver_of({"scorer": SavingsScorer()}, {"max_calls": 1})
    monkeypatch.setattr(calling, "resolve", lambda *given: pytest.fail("resolved again"))
    second = solver_of({"scorer": (own := SavingsScorer())}, {"max_calls": 2})
    assert (first.max_calls, second.max_calls) == (1, 2)
    assert second.scorer is own and second.sampler is not first.sampler
    alive = weakref.ref(own)
    del own, second
    gc.collect()
    assert alive() is None


def test_a_change_to_one_calls_config_does_not_reach_the_next():
    calling.parts({"solver": "refolding"}, {}, ["solver.reads=3"])["solver"]["reads"] = 99
    assert [solver_of({}, {}, [f"solver.reads={reads}"]).reads for reads in (3, 4)] == [3, 4]


@pytest.mark.parametrize("as_option", [True, False])
def test_a_weights_file_is_read_as_it_is_now(tmp_path, as_option):
    path = tmp_path / "scorer.safetensors"
    keys = ({"scorer": path}, {}, []) if as_option else ({}, {}, [f"scorer.weights={path}"])
    for name in ("gcn", "gat", "gcn"):
        shutil.copyfile(shipped := SHIPPED / f"{name}.safetensors", path)
        assert solver_of(*keys).scorer.weights.digest() == read_weights(shipped).digest()
    path.unlink()
    with pytest.raises(routefold.InputError, match="no such weights file"):
        solver_of(*keys)


def test_every_call_reads_the_environment_and_gets_its_own_warning_or_error(monkeypatch, capsys):
    for number in (3, 4):
        monkeypatch.setenv("READS", str(number))
        assert solver_of({}, {}, ["solver.reads='${oc.decode:${oc.env:READS}}'"]).reads == number
        solver_of({"sampler": "tabu"}, {}, ["solver.sweeps=5"])
        assert "solver.sweeps=5 would have no effect" in capsys.readouterr().err
        with pytest.raises(routefold.InputError, match=f"max_calls={number} would have no effect"):
            routefold.solve("generated-C1-3-1", solver="pyvrp", max_calls=number)
