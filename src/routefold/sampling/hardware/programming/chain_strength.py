"""How strongly the qubits of a chain are tied together."""

from dataclasses import dataclass

import numpy as np
from dwave.embedding.chain_strength import scaled, uniform_torque_compensation

from routefold.errors import require_choice, require_positive
from routefold.sampling.hardware.chips.ising import Ising

# On one-hot penalties, chains break when weaker than "coupling" makes them, and freeze early when stronger.
RULES = {
    "coupling": lambda problem: 1.5 * np.abs(problem.couplings).max(initial=0),
    "torque": lambda problem: uniform_torque_compensation(problem.to_bqm()),
    "scaled": lambda problem: scaled(problem.to_bqm()),
}


@dataclass(frozen=True)
class ChainStrength:
    """`factor` times a rule's value, or times a number in the units of the problem's Ising form."""

    rule: str | float
    factor: float

    def __post_init__(self) -> None:
        if isinstance(self.rule, str):
            require_choice("chain_strength, unless a number,", self.rule, RULES)
        else:
            require_positive("chain_strength", self.rule)
        require_positive("chain_factor", self.factor)

    def __call__(self, problem: Ising) -> float:
        return self.factor * float(RULES[self.rule](problem) if isinstance(self.rule, str) else self.rule)
