"""QUBOs that other programs wrote, alone and in folders with an index."""

import bz2
import gzip
import json
import lzma
from itertools import product

import dimod
import pytest
from dimod.serialization import coo
from hypothesis import given
from hypothesis import strategies as st

import routefold
from routefold import InputError
from routefold.runs.rows import write_rows
from routefold.testbed.files import models
from routefold.testbed.files.index import read_qubos
from routefold.testbed.files.models import read_model
from tests.testbed.parts import damaged, folder_of, ones

THREE = dimod.BQM({0: -3, 1: -2, 2: -2}, {(0, 1): 4, (0, 2): 4}, 0, "BINARY")
OBJECTIVE = "Minimize\n obj: - 3 a - 2 b - 2 c + [ 8 a * b + 8 a * c ] / 2\nSubject To\n"
TEXTS = {
    "q.qs": "3 5\n1 1 -3\n2 2 -2\n3 3 -2\n1 2 2\n1 3 2\n",
    "q.coo": coo.dumps(THREE, vartype_header=True),
    "Q.COO": "# vartype: binary\r\n2 2 -2e0\r\n\r\n0\t0\t-3.\r\n1 1 -2 # b\r\n0 1 1\r\n1 0 3\r\n0 2 +.4E1",
    "q.qubo": "c made by hand\np qubo unconstrained 8 3 2\nc nodes\n0 0 -3\n1 1 -2\n2 2 -2\n0 1 4\n0 2 4\n",
    "q.json": json.dumps(THREE.to_serializable()),
    "q.lp": OBJECTIVE + "Bounds\n 0 <= a <= 1\n b <= 1\n 0 <= c <= 1.5\nGeneral\n a b c\nEnd\n",
}
BOUNDS = {"": (0, 1), "{} = 0": (0,), "{} >= 1": (1,), "{} <= 0.5": (0,), "0.2 <= {} <= 1": (1,), "{} <= 1": (0, 1)}


def written(folder, name, content):
    (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.mark.parametrize("name", TEXTS)
def test_each_format_gives_the_model_plain_and_compressed(tmp_path, capsys, name):
    for suffix, pack in {"": bytes, ".xz": lzma.compress, ".gz": gzip.compress, ".bz2": bz2.compress}.items():
        bqm = read_model(written(tmp_path, name + suffix, pack(TEXTS[name].encode())))
        assert bqm.relabel_variables_as_integers()[0] == THREE
    assert not capsys.readouterr().err


def test_spins_offsets_and_nested_labels_are_kept_and_an_assumed_vartype_is_said(tmp_path, capsys):
    spins = dimod.BQM({("x", (1, 2)): 1, "b": 0.5}, {(("x", (1, 2)), "b"): -1}, 7, "SPIN")
    assert read_model(written(tmp_path, "q.json", json.dumps(spins.to_serializable()))) == spins
    expected = dimod.BQM({}, {(4, 7): -1}, 2.5, "SPIN")
    assert read_model(written(tmp_path, "q.coo", "# vartype=SPIN\n# offset=2.5\n4 7 -1\n")) == expected
    assert read_model(written(tmp_path, "q.coo", coo.dumps(THREE))) == THREE
    assert "taken as bits" in capsys.readouterr().err


@given(
    st.tuples(st.sampled_from(list(BOUNDS)), st.sampled_from(list(BOUNDS))), st.sampled_from(["Binaries", "General"])
)
def test_an_lp_file_has_the_energies_of_the_states_that_its_bounds_allow(tmp_path_factory, bounds, kind):
    objective = OBJECTIVE.replace("+ [", "+ 5 Constant + [ 6 c ^ 2 + 2 b * c +")
    stated = "\n".join(bound.format(name) for bound, name in zip(bounds, "bc"))
    text = f"{objective}Bounds\n a <= 1\n b <= 1\n c <= 1\n Constant = 2\n{stated}\n{kind}\n a b c\nEnd\n"
    states = product((0, 1), *map(BOUNDS.get, bounds))
    expected = [10 - 3 * a - 2 * b - 2 * c + 4 * a * b + 4 * a * c + 3 * c * c + b * c for a, b, c in states]
    bqm = read_model(written(tmp_path_factory.mktemp("lp"), "q.lp", text))
    assert sorted(dimod.ExactSolver().sample(bqm).record.energy) == sorted(expected)


def test_a_benchmark_proves_the_energy_within_the_bounds(tmp_path):
    written(tmp_path, "q/fixed.lp", OBJECTIVE + "Bounds\n b = 0\nBinaries\n a b c\nEnd\n")
    written(tmp_path, "q/free.qs.xz", lzma.compress(TEXTS["q.qs"].encode()))
    keys = {"sampler": "descent", "seed": 0, "logger": "none", "workers": 1}
    found = routefold.benchmark(qubos=tmp_path / "q", out=tmp_path / "r", **keys)
    assert list(found["reference_energy"]) == list(found["best_energy"]) == [-3, -4] and found["proven"].all()


def test_a_maximum_is_said_to_be_negated(tmp_path, capsys):
    assert read_model(written(tmp_path, "q.lp", "Maximize\n obj: 2 a\nBinary\n a\nEnd\n")).linear == {"a": -2}
    assert "negated" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("q.lp", OBJECTIVE + "Bounds\n b >= 2\nBinary\n a b c\nEnd\n", "'b' leave it no value"),
        ("q.lp", OBJECTIVE + "Bounds\n b = 0.5\nBinary\n a b c\nEnd\n", "'b' leave it no value"),
        ("q.lp", OBJECTIVE + "Bounds\n b <= 2\nBinary\n a c\nGeneral\n b\nEnd\n", "'b' is an integer"),
        ("q.lp", OBJECTIVE + "Bounds\n b <= 1\nBinary\n a c\nEnd\n", "'b' is continuous"),
        ("q.lp", OBJECTIVE + "Bounds\n a = 0\n b = 1\n c = 1\nBinary\n a b c\nEnd\n", "fix every variable"),
        ("q.lp", OBJECTIVE + "Binary\n a b c\nSOS\n s1: S1:: b:1 c:2\nEnd\n", "has constraints"),
        ("q.coo", "# vartype=BINARY\n0 0 1\n0 1\n", "line 3: expected"),
        ("q.coo", "# vartype=INTEGER\n0 0 1\n", "BINARY or SPIN"),
        ("q.qubo", TEXTS["q.qubo"].removesuffix("0 2 4\n"), "2 couplers, and holds 3 and 1"),
        ("q.qubo", TEXTS["q.qubo"] + "1 0 4\n", "second entry"),
        ("q.qubo", TEXTS["q.qubo"] + "8 8 4\n", "from 0 to 7"),
        ("q.qubo", "0 0 1\n", r"must end in \.coo"),
        ("q.json", TEXTS["q.json"][:-20], "damaged"),
        ("q.json", json.dumps(THREE.to_serializable() | {"quadratic_head": [-1, 9]}), "does not have"),
        ("q.json", "[1]", "to_serializable"),
        ("q.qs.xz", lzma.compress(TEXTS["q.qs"].encode())[:-9], r"no \.xz file"),
        ("q.qs.xz", lzma.compress(b"2 1\n0 1 1\n"), r"q\.qs\.xz, line 2"),
        ("q.qs.gz", gzip.compress(b" " * 1001), "unpacks to more than"),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "",
)
def test_a_faulty_model_is_refused_by_its_name(tmp_path, monkeypatch, name, content, cause):
    monkeypatch.setattr(models, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match=cause) as refusal:
        read_model(written(tmp_path, name, content))
    assert str(refusal.value).startswith(str(tmp_path / name))


def test_damaged_json_gives_the_model_or_a_refusal(tmp_path):
    refused = 0
    for content in damaged(THREE.to_serializable()):
        try:
            assert read_model(written(tmp_path, "q.json", json.dumps(content))).num_variables == 3
        except InputError:
            refused += 1
    assert refused > 50


def test_every_file_of_a_folder_is_read_or_named(tmp_path, capsys):
    unread = ["notes.txt", "instances/b.mps", "c.qs.zip", "settings.json", ".hidden.qs", "results.csv"]
    for name in (*unread, ".DS_Store", "._q.qs"):
        written(tmp_path / "q", name, "{}")
    (tmp_path / "q" / "link").symlink_to(folder_of(tmp_path / "far", {"a.qs": ones(2)}))
    with pytest.raises(InputError, match=r"holds no QUBO, only .*notes\.txt"):
        read_qubos(tmp_path / "q")
    written(tmp_path / "q", "q.json", TEXTS["q.json"])
    assert [qubo.name for qubo in read_qubos(tmp_path / "q")] == ["q.json"]
    assert f"not read as QUBOs: {', '.join(map(repr, sorted([*unread, 'link'])))}. " in capsys.readouterr().err
    written(tmp_path / "q", "z.coo", "0 0")
    with pytest.raises(InputError, match=r"z\.coo, line 1"):
        read_qubos(tmp_path / "q")


def test_the_rest_of_an_export_draws_no_warning(pytestconfig, capsys):
    assert len(read_qubos(pytestconfig.rootpath / "tests/stored/testbed-v1/routes")) == 1
    assert "not read as QUBOs: 'decoded.csv', 'samples.csv'. " in capsys.readouterr().err


@pytest.mark.parametrize("ending", ["", "\n"])
def test_an_exported_index_that_is_cut_anywhere_gives_no_wrong_reference(tmp_path, ending):
    folder_of(tmp_path, {"a.qs": ones(3)})
    write_rows(index := tmp_path / "index.csv", [{"file": "a.qs", "reference_energy": -21.25, "proven": True}])
    whole, found = index.read_text(), set()
    for length in range(len(whole) + 1):
        index.write_text(whole[:length] + ending)
        try:
            found.add(tuple(read_qubos(tmp_path)[0].facts.values()))
        except InputError:
            found.add("refused")
    assert found == {"refused", (), (-21.25, True)}


def test_an_index_of_ones_own_may_lack_last_cells_or_its_last_line_end_but_not_both(tmp_path, capsys):
    def reference(index):
        return read_qubos(folder_of(tmp_path, {"a.qs": ones(3)}, index))[0].facts["reference_energy"]

    assert reference("file,reference_energy,proven\na.qs,-21\n") == -21 and not capsys.readouterr().err
    assert reference("file,reference_energy\na.qs,-2") == -2 and "cut there" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"line 2: .* cut short"):
        reference("file,reference_energy,proven\na.qs,-2")
