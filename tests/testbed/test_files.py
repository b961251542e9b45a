"""The QUBO formats against readers that are not ours, and samples in the forms that users have."""

import json
import pickle

import dimod
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize._highspy import _core as highs

from routefold import InputError, read
from routefold.testbed.files.instances import read_instance, write_instance
from routefold.testbed.files.models import FORMATS, read_model, write_model
from routefold.testbed.files.samples import as_samples

BIAS = st.one_of(st.just(0.0), st.floats(1e-3, 1e7), st.floats(-1e7, -1e-3))
BQM = dimod.BQM.from_numpy_vectors([1, -2, 0], ([0], [2], [3]), 0.5, "BINARY", variable_order="abc")


@st.composite
def models(draw):
    names = [f"arc_{k}.1_to_depot" for k in draw(st.permutations(range(draw(st.integers(1, 4)))))]
    bqm = dimod.BQM("BINARY")
    bqm.add_linear_from((name, draw(BIAS)) for name in names)
    bqm.add_quadratic_from((u, v, draw(BIAS)) for k, u in enumerate(names) for v in names[:k] if draw(st.booleans()))
    bqm.offset = draw(BIAS)
    return bqm


def states(bqm):
    return np.arange(2**bqm.num_variables)[:, None] >> np.arange(bqm.num_variables) & 1


def qs_energies(path, x):
    lines = path.read_text().splitlines()
    offset = next(float(line.split()[2]) for line in lines if line.startswith("# ObjectiveOffset"))
    (size, count), *entries = (line.split() for line in lines if not line.startswith("#"))
    assert len(entries) == int(count) and all(int(row) <= int(column) for row, column, _ in entries)
    q = np.zeros((int(size),) * 2)
    for row, column, value in entries:
        q[int(row) - 1, int(column) - 1] = q[int(column) - 1, int(row) - 1] = float(value)
    return offset + (x @ q * x).sum(axis=1)


def lp_energies(path, x, names):
    solver = highs._Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) != highs.HighsStatus.kError
    model = solver.getModel()
    lp, hessian = model.lp_, model.hessian_
    assert list(lp.col_names_) == names and set(lp.col_upper_) == {1} and not lp.num_row_
    assert set(lp.integrality_) == {highs.HighsVarType.kInteger}
    energies = lp.offset_ + x @ lp.col_cost_
    for column in range(hessian.dim_):  # its lower triangle
        for entry in range(hessian.start_[column], hessian.start_[column + 1]):
            energies = energies + hessian.value_[entry] * x[:, column] * x[:, hessian.index_[entry]]
    return energies


def ising_energies(path, x):
    content = json.loads(path.read_text())
    couplings = {(u, v): bias for u, v, bias in content["J"]}
    return [
        dimod.ising_energy(dict(zip(content["h"], 2 * row - 1)), content["h"], couplings, content["offset"])
        for row in x
    ]


@given(models())
def test_every_format_has_the_models_energies_for_us_and_for_another_reader(tmp_path_factory, bqm):
    folder, x, names = tmp_path_factory.mktemp("formats"), states(bqm), list(bqm.variables)
    expected = pytest.approx(bqm.energies((x, names)), rel=1e-12, abs=1e-7)
    for kind in FORMATS:
        write_model(folder / f"q.{kind}", bqm)
        back = read_model(folder / f"q.{kind}")
        assert list(back.variables) == names
        assert back.binary.energies((x, names)) == expected
    assert qs_energies(folder / "q.qs", x) == expected
    assert lp_energies(folder / "q.lp", x, names) == expected
    assert ising_energies(folder / "q.ising", x) == expected
    assert dimod.BQM.from_file((folder / "q.bqm").read_bytes()) == bqm


def test_a_qs_entry_off_the_diagonal_is_half_of_the_bias(tmp_path):
    (tmp_path / "q.qs").write_bytes(
        b"\xef\xbb\xbf# anyone's\r\n# ObjectiveOffset 12.5\r\n\r\n3 2\r\n1 1 -1\r\n1\t2  1.5\r\n"
    )
    assert read_model(tmp_path / "q.qs") == dimod.BQM({1: -1, 2: 0, 3: 0}, {(1, 2): 3}, 12.5, "BINARY")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("q.qs", "2 2\n1 1 1\n", "states 2 entries and holds 1"),
        ("q.qs", "2 1\n0 1 1\n", "line 2: rows and columns count from 1"),
        ("q.qs", "2 2\n1 2 1\n2 1 1\n", "second entry"),
        ("q.qs", "2 1\n1 2 1,5\n", "decimal point"),
        ("q.qs", "2 1\n1 2 inf\n", "not finite"),
        ("q.qs", "# ObjectiveOffset\n1 0\n", "the offset"),
        ("q.qs", "", "no .qs file"),
        ("q.bqm", "1 2 3", "to_file"),
        ("q.bqm", "DIMODBQM\x02\x00", "damaged"),
        ("q.lp", "Minimize\n obj: x\nSubject To\n c: x >= 1\nBinary\n x\nEnd\n", "has constraints"),
        ("q.ising", '{"format_version": 2}', "version 2"),
    ],
)
def test_a_faulty_model_is_refused_with_its_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        read_model(tmp_path / name)


def test_a_bqm_file_that_was_cut_short_is_refused(tmp_path):
    write_model(path := tmp_path / "q.bqm", BQM)
    whole = path.read_bytes()
    for length in range(0, len(whole.rstrip()), 7):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError):
            read_model(path)


SET = dimod.SampleSet.from_samples_bqm([{"c": 0, "a": 1, "b": 1}], BQM)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("s.csv", "c,a,b\n0,1,1\n"),
        ("s.csv", SET.to_pandas_dataframe().to_csv()),
        ("s.csv", "My reads\nb;c;a;energy\n1;-1;1;-0,5\n"),
        ("s.csv", "a,b,c,probability,remarks\n1,1,0,0.5,checked\n"),
        ("s.csv", "1,2,3\n1,1,0\n"),
        ("s.csv", "0,1,2\n1,1,0\n"),
        ("s.csv", "a,b,c,status\n1,1,0,infeasible\n"),
        ("s.csv", "bitstring\n110\n"),
        ("s.txt", "110\n"),
        ("s.txt", "1 1 -1\n"),
        ("s.sol", "# Objective value = -0.5\nc -0\na 1\nb 0.99999999\n"),
        ("s.json", json.dumps(SET.to_serializable())),
        ("s.json", json.dumps(SET.change_vartype("SPIN", inplace=False).to_serializable())),
        ("s.json", '{"c": false, "a": true, "b": true}'),
        ("s.json", "[[1, 1, 0]]"),
    ],
)
def test_samples_are_read_in_the_models_order(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert as_samples(tmp_path / name, BQM).bits.tolist() == [[1, 1, 0]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b,d\n0,1,1\n", "lack variable 'c' .* unknown variable 'd'"),
        ("a,b,c\n0,1\n", "line 2: has 2 cells"),
        ("110\n11\n", "line 2: .* 3 variables"),
        ("a,b,c\n0,1,2\n", "other values"),
        ("a,b,c,d\n0,1,1,0\n", "unknown variable 'd'"),
        ("1,1,0\n#DIV/0!,1,0\n", "line 2: .* other values"),
        ("a,b,c\n", "no samples"),
    ],
)
def test_samples_of_another_model_are_refused(tmp_path, content, cause):
    (tmp_path / "s.csv").write_text(content)
    with pytest.raises(InputError, match=cause):
        as_samples(tmp_path / "s.csv", BQM)


def test_a_column_of_counts_weighs_the_samples(tmp_path):
    (tmp_path / "s.csv").write_text("a,b,c,Shots\n1,1,0,7\n0,0,0,1\n")
    assert as_samples(tmp_path / "s.csv", BQM).counts.tolist() == [7, 1]


def test_no_pickle_is_loaded(tmp_path):
    (tmp_path / "s.pkl").write_bytes(pickle.dumps(SET))
    np.save(tmp_path / "s.npy", np.array([{"a": 1, "b": 1, "c": 0}]), allow_pickle=True)
    for name in ("s.pkl", "s.npy"):
        with pytest.raises(InputError, match="pickle"):
            as_samples(tmp_path / name, BQM)


def test_an_instance_comes_back_as_it_was(tmp_path):
    legs = np.arange(36.0).reshape(6, 6) * (1 - np.eye(6)) / 7
    for instance in (
        read("generated-R1-5-1", rounding="dimacs"),
        read("generated-R2-5-1", distances=legs, open_routes=True),
    ):
        write_instance(tmp_path / "i.npz", instance)
        back = read_instance(tmp_path / "i.npz")
        assert (back.digest(), back.name, back.stops) == (instance.digest(), instance.name, instance.stops)
