from tests.instances import line


def test_repr_is_one_line():
    instance = line(range(101), due=[500] + [float("inf")] * 99 + [300], vehicles=3)
    assert repr(instance) == "Instance('line', customers=100, windows=1, demand=100, capacity=100, vehicles=3)"
