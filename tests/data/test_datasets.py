import pytest

from routefold import InputError
from routefold.data.datasets import Files, Generated, Homberger, Solomon
from routefold.data.generator import FAMILIES
from routefold.data.reading import ReadOptions


def names(dataset, customers=None, **options):
    return [instance.name for instance in dataset.instances(customers, ReadOptions(**options))]


def test_solomon_split(benchmarks):
    test, train = names(Solomon(), 5), names(Solomon("train"), 5)
    assert " ".join(test) == "C104 C108 C204 C208 R104 R108 R112 R204 R208 RC104 RC108 RC204 RC208"
    assert len(train) == 43 and not set(train) & set(test)


def test_names_narrow_a_set(benchmarks):
    assert names(Solomon("all", ["r101", "C104"])) == ["R101", "C104"]
    assert names(Homberger(size=1000, names=["R1_10_10"]), 5) == ["R1_10_10"]


def test_roads_folder(benchmarks):
    assert [bool(day.best_known) for day in Files(benchmarks / "roads").instances(None, ReadOptions())] == [True] * 4


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Solomon("validation"), "dataset.split"),
        (lambda: Solomon("test", ["R101"]), "R101 is not in"),
        (lambda: Solomon("all", []), "dataset.names"),
        (lambda: Homberger("train"), "kept for testing"),
        (lambda: Homberger(size=300), "dataset.size"),
        (lambda: Generated(count=0), "dataset.count"),
        (lambda: Files(None), "dataset.path"),
        (lambda: names(Files("no/such/folder")), "cannot be read"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_generated_splits_never_meet():
    train, test = (
        {name for seed in (0, 1) for name in names(Generated(split, 12, seed), 3)} for split in ("train", "test")
    )
    assert len(train) == len(test) == 24 and not train & test
    assert [made.family for made in Generated(count=6).instances(3, ReadOptions())] == list(FAMILIES)


def test_folder(cases, saved, tmp_path):
    for name in ("a.vrp", "a.txt", "b.vrp"):
        saved((cases / "depot_last.vrp").read_text(), name)
    saved("name,demand\nDepot,0\nInn,1", "c.csv")
    saved("0,2\n3,0", "c.matrix.csv")
    saved("lat,lon,demand\n50,8,0\n50,9,1", "d.csv")
    for name in ("README.md", ".hidden", "b.sol"):
        saved("not an instance", name)
    options = {"capacity": 10, "speed": 30}
    assert names(Files(tmp_path, "train"), **options) == ["a.txt", "a.vrp", "b", "d"]
    assert names(Files(tmp_path, "test"), **options) == names(Files(tmp_path / "c.csv"), capacity=1) == ["c"]
    saved("not an instance", "notes.txt")
    with pytest.raises(InputError, match=r"notes\.txt"):
        names(Files(tmp_path), **options)


def test_a_table_in_a_folder_may_have_both_matrices_beside_it(saved, tmp_path):
    saved("name,demand\nDepot,0\nInn,1", "day.csv")
    saved('{"durations": [[0, 60], [120, 0]]}', "day.matrix.json")
    saved("0,7\n8,0", "day.distances.csv")
    (instance,) = Files(tmp_path).instances(None, ReadOptions(capacity=1))
    assert (instance.travel.matrix.sum(), instance.cost.matrix.sum()) == (3, 15)
