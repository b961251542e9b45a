"""The statistics, against samplers whose chance of success is known."""

import math
import time

import dimod
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import routefold
from routefold.jit import compiled
from routefold.studies.races import at_best_sweeps, median_time
from routefold.testbed import scoring
from routefold.testbed.files.index import QuboFile
from routefold.testbed.timing import Timing
from tests.commands import rows
from tests.testbed.parts import Coin, folder_of, ones, table

QUIET = {"logger": "none", "workers": 1}


def test_a_known_chance_is_measured_and_its_intervals_cover_it(tmp_path):
    qubos = folder_of(tmp_path / "q", {"a.bqm": ones(20), "b.qs": ones(3)})
    found = routefold.benchmark(
        qubos=qubos, sampler=Coin(0.25), reads=400, seeds=list(range(50)), out=tmp_path / "r", **QUIET
    )
    assert len(found) == 100 and found["proven"].all() and set(found["best_energy"]) == {-191, -21}
    assert found["success_probability"].mean() == pytest.approx(0.25, abs=4 * math.sqrt(0.25 * 0.75 / 40_000))
    assert ((found["success_low"] <= 0.25) & (found["success_high"] >= 0.25)).mean() >= 0.88
    reads_needed = found["tts99"] / (found["seconds"] / 400)
    assert list(1 - (1 - found["success_probability"]) ** reads_needed) == pytest.approx([0.99] * 100)
    assert reads_needed.median() == pytest.approx(16.0, rel=0.05)  # 0.75 ** 16 is 1%
    # A miss is within 1% of the larger model's optimum, and not of the smaller one's.
    large, small = (found[found["qubo"] == name] for name in ("a.bqm", "b.qs"))
    assert (large["target_probability"] == 1).all() and list(small["time_to_target"]) == list(small["tts99"])
    assert list(large["time_to_target"]) == pytest.approx(list(large["seconds"] / 400))
    row = rows(tmp_path / "r")[0]
    assert (row["info.chip"], float(row["sampler_seconds"])) == ("'=coin", pytest.approx(2e-6))
    assert not any(name.startswith(("info.embedding", "info.own")) for name in row)


@pytest.mark.parametrize(("successes", "reads"), [(0, 10), (3, 50), (50, 50)])
def test_the_interval_is_scipys(successes, reads):
    assert scoring.interval(successes, reads) == pytest.approx(tuple(stats.binomtest(successes, reads).proportion_ci()))


def test_min_seconds_adds_calls_with_seeds_of_their_own():
    found = Timing(Coin(0.5), reads=1, min_seconds=0.1, target_gap=1).measure(QuboFile("a", ones(3)), None, 0)
    assert found["seconds"] >= 0.1 and sum(found["counts"]) == found["reads"]
    assert found["reads"] < 20 or found["energies"] == [-21, -20]


def test_no_success_gives_a_bound_and_not_a_number(tmp_path, capsys):
    qubos = folder_of(tmp_path / "q", {"a.qs": ones(3)})
    (row,) = routefold.benchmark(
        qubos=qubos, sampler=Coin(0), reads=100, seed=0, out=tmp_path / "r", **QUIET
    ).itertuples()
    assert row.success_probability == 0 and pd.isna(row.tts99)
    highest = stats.binomtest(0, 100, alternative="less").proportion_ci().high
    assert row.tts99_lower_bound == pytest.approx(row.seconds / 100 * math.log(0.01) / math.log(1 - highest))
    assert "0 of 1 QUBOs solved, median time to solution > " in capsys.readouterr().out


def test_a_sampler_that_beats_a_reference_moves_it_for_all(tmp_path):
    qubos = folder_of(tmp_path / "q", {"a.bqm": ones(3)}, "file;reference_energy\na.bqm;-20,0\n")
    keys = {"qubos": qubos, "reads": 20, "seed": 0, **QUIET}
    assert routefold.benchmark(sampler=Coin(0), out=tmp_path / "apart" / "weak", **keys)["success_probability"][0] == 1
    routefold.benchmark(sampler=[Coin(0), Coin(1)], multirun=True, out=tmp_path / "sweep", **keys)
    (weak,), (strong,) = rows(tmp_path / "sweep" / "0"), rows(tmp_path / "sweep" / "1")
    assert (weak["reference_energy"], weak["reference_moved"], weak["proven"]) == ("-21.0", "True", "False")
    assert (weak["success_probability"], weak["tts99"], strong["success_probability"]) == ("0.0", "", "1.0")
    routefold.benchmark(sampler=Coin(1), out=tmp_path / "apart" / "strong", **keys)
    both = routefold.load_results(tmp_path / "apart").set_index("job")
    assert both["success_probability"].to_dict() == {"strong": 1, "weak": 0}


def test_it_resumes_and_keeps_what_a_failure_leaves(cli, tmp_path, monkeypatch):
    qubos = folder_of(tmp_path / "q", {"a.bqm": ones(3), "b.bqm": ones(4)})
    command, sample = "benchmark sampler._target_=tests.testbed.parts.Coin seed=0", Coin.sample
    monkeypatch.setattr(Coin, "sample", lambda self, bqm, **keys: sample(self, bqm, **keys) if len(bqm) == 3 else 1 / 0)
    code, printed = cli(command, qubos=qubos, out=tmp_path / "r", **QUIET)
    first = rows(tmp_path / "r", without=())
    assert code == 1 and "1 of 2 units failed" in printed and "ZeroDivision" in first[1]["error"]
    monkeypatch.setattr(Coin, "sample", sample)
    assert cli(command, qubos=qubos, out=tmp_path / "r", **QUIET)[0] == 0
    again = rows(tmp_path / "r", without=())
    assert again[0] == first[0] and again[1]["best_energy"] == "-31.0"


class SlowToStart(Coin):
    def sample(self, bqm, num_reads=1, seed=None):
        if not hasattr(self, "started"):
            self.started = time.perf_counter()
            time.sleep(0.05)
            self.loading = time.perf_counter() - self.started
        start = time.perf_counter()
        compiled(eval("lambda x: x + 1"))(1)  # anew in each call
        self.compiling = time.perf_counter() - start
        return super().sample(bqm, num_reads, seed)


def test_loading_and_compiling_are_not_timed(tmp_path):
    sampler, start = SlowToStart(), time.perf_counter()
    seconds = Timing(sampler).measure(QuboFile("a", ones(3)), None, 0)["seconds"]
    assert seconds < time.perf_counter() - start - sampler.loading - sampler.compiling
    assert seconds < sampler.compiling


def test_a_chips_time_is_its_access_time_and_is_called_simulated(cli, tmp_path):
    qubos = folder_of(tmp_path / "q", {"a.bqm": dimod.generators.ran_r(1, 5, seed=1)})
    assert (
        cli(
            "benchmark sampler=qpu_simulated sampler.zephyr_size=2 seed=0 reads=50",
            qubos=qubos,
            out=tmp_path / "r",
            **QUIET,
        )[0]
        == 0
    )
    (row,) = rows(tmp_path / "r")
    access, hits = float(row["qpu_access_seconds"]), int(row["successes"])
    assert (row["clock"], row["simulated"], row["info.qpu.submissions"]) == ("simulated qpu access", "True", "1")
    assert hits and float(row["tts99"]) == scoring.time_to_solution(hits, 50, access).seconds


def lines(times):
    return pd.DataFrame({"seconds": [abs(time) for time in times], "is_bound": [time < 0 for time in times]})


def test_an_unsolved_qubo_counts_as_the_slowest():
    assert median_time(lines([1, 2, -0.1]))[:2] == (2, False)
    assert median_time(lines([1, 2, -0.1])).high == math.inf
    assert median_time(lines([1, -5, -3])).text() == "> 3 s"
    assert median_time(lines([0.0012] * 4)).text() == "1.2 ms [1.2, 1.2]"


def test_the_bootstrap_interval_covers_the_true_median():
    rng = np.random.default_rng(0)
    medians = [median_time(lines(rng.lognormal(0, 1, 15))) for _ in range(100)]
    assert 85 <= sum(each.low <= 1 <= each.high for each in medians) < 100


def test_sweeps_are_chosen_on_other_instances_than_they_are_shown_on():
    times = {("a", 10): 1.0, ("a", 100): 5.0, ("b", 10): 7.0, ("b", 100): 2.0}
    found = pd.DataFrame(
        {"family": "f", "arm": "s", "instance": name, "digest": f"{name}{k}", "sweeps": sweeps, "seconds": seconds}
        for (name, sweeps), seconds in times.items()
        for k in range(2)
    )
    assert list(at_best_sweeps(found.assign(is_bound=False))["seconds"]) == [5, 5, 7, 7]


def test_the_study_runs_at_a_tiny_size_and_its_gaps_are_those_of_evaluate(cli, tmp_path):
    tiny = {
        "instances": "'dataset=generated dataset.count=1'",
        "reads": 16,
        "min_seconds": 0,
        "sweeps": "[2,8]",
        "logger": "none",
    }
    tiny["large"] = "'${instances} customers=30 count=1 reference=false proof_seconds=0 scorer=savings'"
    tiny["small"] = "'${instances} solver=pipeline scorer=none solver.reads=4 reference=true proof_seconds=0'"
    others = " ".join(f"~families.{name}" for name in ("position_static", "position_adaptive", "link", "set_partition"))
    others += " ~families.refolding ~families.refolding_16"
    code, printed = cli(f"benchmark experiment=samplers sampler=lanes,one_pass {others}", **tiny, out=tmp_path / "s")
    assert code == 0, printed
    assert cli("report", runs=tmp_path / "s")[0] == 0
    arc, exchange = table(tmp_path / "s" / "tables" / "samplers-benchmark-time-to-solution-and-gap.csv")
    keys = "dataset.count=1 scorer=none customers=8 encoding=arc sampler=one_pass seed=0"
    gap = routefold.evaluate(*keys.split(), out=tmp_path / "e", **QUIET)["gap"][0]
    assert (arc["family"], exchange["family"]) == ("arc", "exchange") and arc["one_pass"].endswith(f" / {gap:z.1%}")
    gaps = [float(arc[arm].rpartition(" ")[2].rstrip("%")) for arm in ("lanes", "one_pass")]
    assert float(arc["gaps differ by"]) == pytest.approx(abs(gaps[0] - gaps[1]), abs=0.16)
    assert arc["solved by"] == f"{sum(not arc[arm].startswith('>') for arm in ('lanes', 'one_pass'))} of 2"
    assert (tmp_path / "s" / "figures" / "samplers-benchmark-samplers-by-family.pdf").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("qubos=null", "needs qubos=DIR"),
        ("qubos=nowhere", "no such folder"),
        ("qubos=q sampler=exact", "every QUBO is too large"),
        ("qubos=q +sample_options.timeout=1", "has no parameter timeout"),
        ("qubos=q reads=0", "reads must be"),
        ("+families.a='solver=nope'", "nope"),
    ],
)
def test_bad_input_is_refused(cli, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(folder_of(tmp_path, {"q/a.bqm": ones(30)}))
    code, printed = cli(f"benchmark {words}", **QUIET)
    assert code == 2 and cause in printed
