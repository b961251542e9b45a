import numpy as np
import pytest

from routefold import InputError, check
from routefold.data.drafts.options import ReadOptions
from routefold.data.generator import generate_with_plan
from routefold.data.generator.varied import KINDS, Varied


def made(kind, customers, split="train", count=8):
    return Varied(kind, split, count).instances(customers, ReadOptions())


@pytest.mark.parametrize("kind", KINDS)
def test_every_instance_has_a_plan_and_the_splits_share_none(kind):
    training, test = ([*made(kind, 1, split, 2), *made(kind, 30, split)] for split in ("train", "test"))
    for instance in training + test:
        assert check(instance, [[customer] for customer in range(1, instance.nodes)]).feasible
    assert len({each.digest() for each in training + test}) == len({each.name for each in training + test}) == 20
    assert [each.digest() for each in made(kind, 30)] == [each.digest() for each in training[2:]]


def test_a_stretch_lengthens_the_planted_routes():
    instance, plan = generate_with_plan("C2", 120, 0, stretch=2)
    assert check(instance, plan).feasible
    assert len(plan) < 0.7 * len(generate_with_plan("C2", 120, 0)[1])


def test_without_windows_nothing_is_due():
    assert all(np.isinf(each.due).all() and not each.ready.any() for each in made("no_windows", 20))


def test_streets_are_asymmetric_and_no_detour_is_quicker():
    for instance in made("asymmetric", 30):
        times = instance.travel.matrix
        assert 0.02 < np.abs(times - times.T).sum() / times.sum() < 0.5
        assert (times[:, None, :] <= times[:, :, None] + times + 1e-9).all()


def test_an_option_that_would_be_ignored_is_refused():
    with pytest.raises(InputError, match="capacity= would have no effect"):
        Varied("no_windows").instances(10, ReadOptions(capacity=5))
