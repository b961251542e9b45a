import shutil

import dimod
import numpy as np
import pytest

import routefold
from routefold.qubo.encoding import Qubo

ENCODINGS = ["position", "arc", "set_partition", "link"]


@pytest.fixture(scope="module")
def instance():
    return routefold.read("generated-C1-5-1")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_form_of_a_sample_gives_the_same_routes_also_through_a_file(instance, encoding, tmp_path):
    qubo = routefold.encode(instance, encoding)
    with qubo.bqm.to_file() as packed, (tmp_path / "model.bqm").open("wb") as file:
        shutil.copyfileobj(packed, file)
    with (tmp_path / "model.bqm").open("rb") as file:
        bqm = dimod.BinaryQuadraticModel.from_file(file)
    assert bqm == qubo.bqm
    samples = dimod.RandomSampler().sample(bqm, num_reads=9, seed=1)
    best = samples.first.sample
    bits = np.array([best[variable] for variable in qubo.bqm.variables])
    expected = type(qubo).decode.__wrapped__(qubo, bits)
    assert expected
    backwards = (samples.record.sample[:, ::-1], list(samples.variables)[::-1])
    forms = [
        samples,
        samples.first,
        samples.change_vartype("SPIN", inplace=False),
        dimod.SampleSet.from_samples(backwards, "BINARY", samples.record.energy, sort_labels=False),
        dict(reversed(best.items())),
        bits.tolist(),
        bits.astype(bool),
        bits + 1e-9,
    ]
    assert [qubo.decode(form) for form in forms] == [expected] * len(forms)

    for wrong in (
        {**best, "other": 1},
        dict(list(best.items())[1:]),
        bits[1:],
        bits * 2,
        bits[None],
        ["1"] * len(bits),
    ):
        with pytest.raises(routefold.InputError):
            qubo.decode(wrong)


def test_an_encoding_of_ones_own_gets_an_array_in_the_models_order():
    class Own(Qubo):
        def decode(self, sample):
            return [sample.tolist()]

    bqm = dimod.BinaryQuadraticModel({"b": 1, "a": 1, "c": 1}, {}, 0, "BINARY")
    assert Own(bqm).decode({"a": 0, "b": 1, "c": 0}) == [[1, 0, 0]]


def test_a_penalty_goes_by_name_or_as_an_object_and_only_where_it_acts(instance):
    from routefold.qubo.penalties import Static

    static = routefold.encode(instance, penalty="static").bqm
    assert static == routefold.encode(instance, penalty=Static()).bqm != routefold.encode(instance).bqm
    with pytest.raises(routefold.InputError, match="takes no penalty"):
        routefold.encode(instance, "link", penalty="static")
