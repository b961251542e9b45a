"""Counts, MILP solutions and stated energies, as other programs write them."""

import json
import lzma
import shutil
from collections import Counter

import dimod
import numpy as np
import pytest
from scipy.optimize._highspy import _core as highs

import routefold
from routefold import InputError
from routefold.testbed.files.models import read_model, write_model
from routefold.testbed.files.samples import as_samples
from tests.testbed.parts import damaged

BQM = dimod.BQM.from_numpy_vectors([1, -2, 0], ([0], [2], [3]), 0.5, "BINARY", variable_order="abc")
SET = dimod.SampleSet.from_samples_bqm([{"c": 0, "a": 1, "b": 1}], BQM)
LABELS = ["move0_3_before_1", "move9_depot_after_4"]  # of the sample in the cases, whose plan costs 353.4224
BITS, SORTED, ENERGY = "10000000010", "10000001000", -1.54826659


@pytest.fixture
def qubo(cases):
    return next((cases / "brought" / "posed" / "qubos").glob("*.bqm"))


@pytest.fixture
def file(tmp_path):
    def written(content, name="s.txt"):
        (tmp_path / name).write_text(content)
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    "content",
    [
        '{"110": 12, "001": 3, "111": 0}',
        '{"counts": {"1 10": 12.0, "0 01": 3}, "shots": 15}',
        '[{"110": 12}, {"001": 3}]',
        '[{"sample": "110", "num_occurrences": 12}, {"bitstring": [0, 0, 1], "count": 3}]',
        '{"samples": ["110", "001"], "counts": [12, 3]}',
        "110,12\n001,3\n",
        "110: 12\n001: 3\n",
        "The counts of job 7\n110 12\n001 3\n",
        "Count;Bit string;probability\n12;110;0,8\n3;001;0,2\n",
    ],
)
def test_counts_are_read_in_either_order_and_an_assumed_order_is_said(file, capsys, content):
    for order, bits in (("file", [[1, 1, 0], [0, 0, 1]]), ("qiskit", [[0, 1, 1], [1, 0, 0]])):
        found = as_samples(file(content, "s.json" if content[0] == "[" else "s.txt"), BQM, order)
        assert (found.bits.tolist(), found.counts.tolist()) == (bits, [12, 3])
    assert not capsys.readouterr().err
    assert as_samples(Counter({"110": 2}), BQM).bits.tolist() == [[1, 1, 0]]
    assert "bit_order=qiskit" in capsys.readouterr().err


def test_qiskits_own_counts_give_the_qubits_that_were_set():
    from qiskit import QuantumCircuit
    from qiskit.primitives import StatevectorSampler

    circuit = QuantumCircuit(3)
    circuit.x([0, 1])
    circuit.measure_all()
    counts = StatevectorSampler().run([circuit], shots=5).result()[0].data.meas.get_counts()
    for given in (counts, {hex(int(key, 2)): count for key, count in counts.items()}):
        found = as_samples(given, BQM, "qiskit")
        assert (found.bits.tolist(), found.counts.tolist()) == ([[1, 1, 0]], [5])


@pytest.mark.parametrize(
    "content",
    [
        "# Solution for model obj\n# Objective value = {e}\n{a} 1\n{b} 1\n",
        "solution status: optimal solution found\nobjective value:    {e}\n{a}    1 \t(obj:-3)\n"
        "{b}    0.9999999 \t(obj:2)\nquadobjvar    -1.2 \t(obj:1)\n",
        "Optimal - objective value {e}\n      0 {a}      1     -3\n  1 move1_5_after_8  0  2\n      9 {b}    1    2\n",
        "=obj= {e}\n{a} 1\n{b} 1",
        "variable,value\n{b},1.0\n{a},1.0\n",
        "value,name,cost\n1,{b},2\n1,{a},-3\n",
        "{a} = 1\n{b} = 1\n",
        '{{"{a}": 1, "{b}": 1, "energy": {e}}}',
        '{{"SolutionInfo": {{"ObjVal": "{e}"}}, "Vars": [{{"VarName": "{a}", "X": 1}}, '
        '{{"VarName": "{b}", "X": "1"}}]}}',
        '<?xml version = "1.0"?><CPLEXSolution><header objectiveValue="{e}"/><variables>'
        '<variable name="{a}" value="1"/><variable name="{b}" value="1"/></variables></CPLEXSolution>',
    ],
    ids="gurobi scip cbc miplib table columns equals json gurobi-json cplex".split(),
)
def test_a_milp_solution_may_leave_out_its_zeros(qubo, file, capsys, content):
    result = routefold.decode(qubo, file(content.format(a=LABELS[0], b=LABELS[1], e=ENERGY)))
    assert result.cost == pytest.approx(353.4224, abs=1e-4) and not capsys.readouterr().err


@pytest.mark.parametrize("style", [0, 4], ids=["whole", "sparse"])
def test_the_solution_that_highs_writes(tmp_path, style):
    write_model(tmp_path / "q.lp", bqm := dimod.BQM({"a": -1, "b": 2, "c": -4}, {}, 0.5, "BINARY"))
    solver = highs._Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(tmp_path / "q.lp"))
    solver.run()
    solver.writeSolution(str(tmp_path / "q.sol"), style)
    found = as_samples(tmp_path / "q.sol", bqm)
    assert (found.bits.tolist(), found.energies.tolist()) == ([[1, 0, 1]], [-4.5])


def test_a_solution_of_all_zeros_has_only_its_objective(file):
    assert as_samples(file("solution status: optimal\nobjective value: 0.5\n"), BQM).bits.tolist() == [[0, 0, 0]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a 1\nb 0\n", "may be cut short"),
        ("a 1\nb -1\n", "may be cut short"),
        ("z 1\na 1\n", "unknown variable 'z'"),
        ("a 1\na 1\nb 1\n", "twice"),
        ("a NaN\nb 1\n", "line 1: expected a variable and its value"),
        ("10,7\n110,12\n", "line 1: .* 3 variables"),
        ("bits,count\n-,-\n110,12\n", "line 2: the count"),
        ("a 1\nb\n", "line 2: expected a variable and its value"),
        ("solution status: infeasible\nno solution available\n", "found no solution"),
        ('{"110": 0.25}', "whole number"),
        ('{"110": -1}', "whole number"),
        ('{"110": 1, "110": 2}', "given twice"),
        ('{"1100": 1}', "3 variables"),
        ('{"0x3": 1}', "bit_order=qiskit"),
        ("110,-0.5\n", "line 1: the count"),
        ("bits,cost\n110,7\n", "headings count or energy"),
        ("{}", "lack variable"),
        (json.dumps(SET.to_serializable() | {"vectors": None}), "damaged SampleSet: its field 'vectors'"),
    ],
    ids=lambda value: value[:24],
)
def test_doubtful_samples_are_refused(file, content, cause):
    with pytest.raises(InputError, match=cause):
        as_samples(file(content), BQM)


def test_an_order_for_samples_that_name_their_variables_is_refused():
    with pytest.raises(InputError, match="no effect"):
        as_samples(SET, BQM, "qiskit")


def test_a_damaged_sample_set_gives_samples_or_a_refusal(file):
    refused = 0
    for content in damaged(SET.to_serializable()):
        try:
            assert as_samples(file(json.dumps(content), "s.json"), BQM).counts.tolist() == [1]
        except InputError:
            refused += 1
    assert refused > 100


def test_the_command_takes_counts_in_qiskits_order(cli, qubo, file, tmp_path):
    samples = file(json.dumps({BITS[::-1]: 40, "0" * 11: 9}), "counts.json")
    code, printed = cli("decode bit_order=qiskit", qubo=qubo, samples=samples, out=tmp_path / "d")
    assert code == 0 and "49 reads" in printed and "warning" not in printed
    # The plan that the search already had is the cheaper one, since this energy also holds a temperature.
    assert "sample 1, whose plan costs 353.4224" in printed and "feasible, cost 353.2601" in printed


def test_the_stated_energy_finds_the_order_of_the_bits(qubo, file):
    bqm = read_model(qubo)
    record = dimod.SampleSet.from_samples_bqm(dict(zip(bqm.variables, map(int, BITS))), bqm).record
    numbered = file(f"{','.join(map(str, range(11)))},energy\n{','.join(SORTED)},{ENERGY}\n")
    for samples, order in (
        (numbered, "sorted"),
        (record, "sorted"),
        ({"bits": BITS[::-1], "energy": -1.548}, "qiskit"),
    ):
        with pytest.raises(InputError, match=f"states the energy -1.548.* add bit_order={order}"):
            routefold.decode(qubo, samples)
        assert routefold.decode(qubo, samples, bit_order=order).cost == pytest.approx(353.4224, abs=1e-4)


def test_an_energy_that_is_rounded_or_lacks_the_offset_agrees_and_any_other_is_warned_of(qubo, capsys):
    offset = read_model(qubo).spin.offset
    for energy in (ENERGY, "-1,55", np.float32(ENERGY), ENERGY - offset, None, -1.6001, 0.0, "#VALUE!"):
        assert routefold.decode(qubo, {"sample": BITS, "energy": energy}).cost == pytest.approx(353.4224, abs=1e-4)
        assert ("warning: sample 1 states" in capsys.readouterr().err) == (energy in (-1.6001, 0.0, "#VALUE!"))
    with pytest.raises(InputError, match="may be cut short"):
        routefold.decode(qubo, {LABELS[0]: 1, "energy": ENERGY})


def test_an_export_still_decodes_when_it_is_compressed_and_a_bit_is_fixed(qubo, tmp_path):
    shutil.copytree(qubo.parents[1], tmp_path / "x")
    write_model(path := tmp_path / "x" / "qubos" / f"{qubo.stem}.lp", read_model(qubo))
    text = path.read_text().replace("Binary", f"Bounds\n {LABELS[0]} = 1\nBinary")
    (path := path.with_suffix(".lp.xz")).write_bytes(lzma.compress(text.encode()))
    assert routefold.decode(path, [BITS]).cost == pytest.approx(353.4224, abs=1e-4)
