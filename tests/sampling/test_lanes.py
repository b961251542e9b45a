import _thread
import math
import os
import signal
import subprocess
import sys
import threading
import unittest

import dimod
import dimod.testing
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from dwave.samplers.sa.sampler import default_beta_range
from scipy import stats
from scipy.sparse import csr_array

from routefold import LaneSampler, read
from routefold.qubo.penalties import Static
from routefold.qubo.position import PositionEncoding
from routefold.sampling import metropolis, sparse, vectors

sample = LaneSampler().sample


def glass(size, vartype="SPIN", seed=0):
    rng = np.random.default_rng(seed)
    return dimod.BQM(rng.normal(size=size), np.triu(rng.normal(size=(size, size)), 1), 0.5, vartype)


def at_fixed_temperature(bqm, beta, reads):
    return sample(bqm, num_reads=reads, beta_schedule_type="custom", beta_schedule=[beta] * 60, seed=1)


@dimod.testing.load_sampler_bqm_tests(LaneSampler)
class TestDimodContract(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(LaneSampler())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("huge", [0, 1e12])
def test_matches_the_boltzmann_distribution(vartype, huge):
    """With a huge bias on a further variable, single precision would lose all the others."""
    small = glass(4, vartype)
    bqm = small + dimod.BQM({4: huge}, {}, 0, vartype)
    exact = dimod.ExactSolver().sample(small)
    weights = np.exp(-0.4 * exact.record.energy)
    drawn = at_fixed_temperature(bqm, 0.4, 40_000).record.sample[:, :4]
    counts = [(drawn == state).all(axis=1).sum() for state in exact.record.sample]
    assert stats.chisquare(counts, 40_000 * weights / weights.sum()).pvalue > 1e-3


@pytest.mark.parametrize("cost", [0.02, 1, 6])
def test_an_uphill_flip_is_taken_at_the_metropolis_rate(cost):
    bqm = dimod.BQM(dict.fromkeys(range(2000), cost), {}, 0, "BINARY")
    start = (np.zeros((512, 2000), np.int8), range(2000))
    flips = sample(bqm, beta_range=(1, 1), num_sweeps=1, initial_states=start, seed=0).record.sample
    assert stats.binomtest(int(flips.sum(dtype=int)), flips.size, math.exp(-cost)).pvalue > 1e-3


def test_reads_are_independent_within_and_across_blocks():
    spins = at_fixed_temperature(dimod.BQM(dict.fromkeys(range(4000), 0.3), {}, 0, "SPIN"), 1.0, 130).record.sample
    z = np.corrcoef(spins)[np.triu_indices(130, 1)] * math.sqrt(4000)
    assert np.abs(z).max() < 5
    assert z.std() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("name", ["glass", "static penalties"])
def test_energies_are_exact_and_distributed_like_dwaves(name):
    bqm = glass(40) if name == "glass" else PositionEncoding(Static()).encode(read("generated-R2-5-0")).bqm
    ours, theirs = (
        s.sample(bqm, num_reads=600, num_sweeps=30, seed=3) for s in (LaneSampler(), SimulatedAnnealingSampler())
    )
    assert ours.info["beta_range"] == pytest.approx(default_beta_range(bqm))
    assert ours.info.keys() == theirs.info.keys() and ours.info["timing"].keys() == theirs.info["timing"].keys()
    assert min(ours.info["timing"].values()) > 0
    assert ours.record.energy.tolist() == bqm.energies(ours).tolist()
    assert stats.ks_2samp(*(bqm.energies(each).round(3) for each in (ours, theirs))).pvalue > 1e-3


def test_a_seed_gives_the_same_samples_at_any_thread_count():
    one, three, other = (
        sample(glass(30), num_reads=200, num_sweeps=5, seed=seed, num_threads=threads).record.sample
        for seed, threads in ((7, 1), (7, 3), (8, 1))
    )
    assert one.shape == (200, 30)
    assert (one == three).all()
    assert (one != other).any()


_SEEDED_SAMPLES = """
import dimod, numpy, routefold
rng, digest = numpy.random.default_rng(0), []
for size, density in ((40, 1), (60, 0.1)):
    couplings = numpy.triu(rng.normal(size=(size, size)) * (rng.random((size, size)) < density), 1)
    bqm = dimod.BQM(rng.normal(size=size), couplings, 0, "SPIN")
    # Hot, cold, then too cold for single precision.
    found = routefold.LaneSampler().sample(bqm, num_reads=70, num_sweeps=30, beta_range=(0.01, 1e4), seed=5)
    digest.append(found.record.tobytes().hex())
"""


@pytest.mark.skipif(not vectors.HAS_AVX2, reason="there is no older processor to compile for")
def test_a_seed_gives_the_same_samples_on_an_older_processor(tmp_path):
    """AVX-512, AVX2 and plain AVX each find the fields in a way of their own."""
    features = "+avx2,+fma" if vectors.HAS_MASKS else "-avx2,+fma"
    target = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": features, "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", _SEEDED_SAMPLES + "print(*digest)"]
    here = {}
    exec(_SEEDED_SAMPLES, here)
    assert subprocess.check_output(command, env=os.environ | target, text=True).split() == here["digest"]


@pytest.mark.parametrize("lanes", [[0], [15, 16], [31, 63], [3, 40, 47], range(64)], ids=str)
def test_fields_follow_the_flips_of_any_lanes(lanes):
    model = sparse.prepare(glass(20)).narrow
    block = metropolis.new_block(20, np.float32, np.random.default_rng(0))
    before, reads = block.states.copy(), np.uint64(sum(1 << lane for lane in lanes))
    metropolis.reset_fields(model, block, 20)
    metropolis.anneal(model, block, 20, np.full(3, 0.05), reads)
    assert np.bitwise_or.reduce(before ^ block.states) == reads
    values = block.states[:, None] >> np.arange(64, dtype=np.uint64) & np.uint64(1)
    couplings = csr_array((model.couplings, model.neighbours, model.starts))
    assert (block.fields == model.linear[:, None] + couplings @ values.astype(float)).all()


def test_initial_states_follow_their_labels():
    bqm = dimod.BQM({"b": 1, ("a", 1): -1, 3: 2}, {("b", 3): 1}, 0, "SPIN")
    states = [{3: 1, "b": -1, ("a", 1): 1}, {3: -1, "b": 1, ("a", 1): 1}]
    found = sample(bqm, num_reads=70, num_sweeps=0, initial_states=states, initial_states_generator="tile")
    assert list(map(dict, found.samples(sorted_by=None))) == states * 35


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_any_scale_finds_the_ground_state(scale):
    best = dimod.ExactSolver().sample(glass(8)).first.sample
    assert sample(glass(8) * scale, num_reads=20, seed=0).first.sample == best


@pytest.mark.parametrize(
    "options",
    [
        {"num_reads": 0},
        {"num_sweeps": -1},
        {"num_sweeps": 5, "num_sweeps_per_beta": 2},
        {"beta_range": (0, 1)},
        {"beta_range": (1, math.nan)},
        {"beta_schedule": [1, 2]},
        {"beta_schedule_type": "cosine"},
        {"seed": -1},
        {"randomize_order": True},
    ],
)
def test_refuses_bad_arguments(options):
    with pytest.raises(ValueError, match=list(options)[-1]):
        sample(glass(2), **options)


def test_refuses_unknown_arguments_and_coefficients_that_are_not_finite():
    with pytest.raises(TypeError, match="num_sweep"):
        sample(glass(2), num_sweep=3)
    for bad in (math.nan, math.inf):
        with pytest.raises(ValueError, match="NaN or infinite"):
            sample(dimod.BQM({0: 1}, {(0, 1): bad}, 0, "SPIN"))


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_a_run_that_would_take_hours(request, threads):
    sample(glass(3))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        sample(glass(300), num_reads=6400, num_sweeps=200_000, num_threads=threads)
