import dimod
import numpy as np
import pytest
from scipy import linalg

import routefold
from routefold.sampling import qaoa
from routefold.sampling.qaoa import QaoaSampler

BQM = dimod.BQM({"c": 1.0, "a": -2.0, "b": 0.5, "d": -1.0}, {"ca": 3.0, "ab": -2.5, "bd": 2.0}, 7.0, "BINARY")


def test_its_shots_follow_the_state_that_the_textbook_gives_for_its_angles():
    samples = QaoaSampler(layers=2, shots=4000).sample(BQM, seed=1)
    exact = dimod.ExactSolver().sample(BQM)
    bits, levels = exact.record.sample, exact.record.energy
    fields, couplings = np.array(list(BQM.spin.linear.values())), np.array(list(BQM.spin.quadratic.values()))
    unit, mixer = np.sqrt((fields @ fields + 2 * couplings @ couplings) / 4), (bits[:, None] != bits).sum(axis=2) == 1
    state = np.full(16, 0.25, complex)
    for beta, gamma in np.reshape(samples.info["angles"], (2, 2)).T:
        state = linalg.expm(-1j * beta * mixer) @ (np.exp(-1j * gamma * levels / unit) * state)
    read = samples.record.sample[:, [samples.variables.index(name) for name in exact.variables]]
    assert (read[:, None] == bits).all(axis=2).mean(axis=0) == pytest.approx(abs(state) ** 2, abs=0.03)
    assert np.mean(samples.record.energy == levels.min()) > 4 / 16
    assert samples == QaoaSampler(layers=2, shots=4000).sample(BQM, seed=1)


def test_it_takes_spins_and_models_without_biases():
    assert QaoaSampler(layers=1, shots=50).sample(dimod.BQM({0: 1.0}, {}, 0, "SPIN"), seed=0).first.sample == {0: -1}
    assert len(QaoaSampler(layers=1, shots=9).sample(dimod.BQM({0: 0.0}, {}, 0, "BINARY"), seed=0)) == 9


def test_it_drives_the_refolding_solver():
    keys = ["sampler.layers=1", "sampler.iterations=0", "sampler.shots=64"]
    result = routefold.solve(
        "generated-R1-60-1", max_calls=3, solver="refolding", scorer="savings", sampler="qaoa", overrides=keys
    )
    assert result.feasible and result.measures["reached_sampler"] and result.measures["qubo_variables"] <= 16


def test_it_says_when_the_qubo_is_too_large_or_qiskit_is_missing(monkeypatch):
    with pytest.raises(routefold.InputError, match="4 variables is too large to simulate"):
        QaoaSampler(max_variables=3).sample(BQM)
    monkeypatch.setattr(qaoa, "find_spec", lambda name: None)
    with pytest.raises(routefold.InputError, match=r"pip install 'routefold\[qaoa\]'"):
        QaoaSampler()
