# @package _global_
# The paper's embedding study, which measures the chains of qubits that its QUBO needs with and without folding.
defaults:
  - override /dataset: solomon

made_for: embed
vehicles: unlimited
customers: [10, 20, 40]
embedding:
  timeout: 30
dataset:
  names: [C104, R104, RC204]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      scorer: none,tuned,sage
