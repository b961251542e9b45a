defaults:
  - _run
  - _self_

command: decode
# The QUBO that was sampled, which is a file in the folder `qubos/` of an export.
qubo: ???
# The file of samples: .json, .npy, .csv, other text, or a MILP solver's solution.
samples: ???
# If true, each decoded plan is repaired as in the pipeline.
repair: false
# The order of the bits in samples without labels: `file` as in the QUBO's file, `qiskit` for the reverse, or `sorted`
# by label. Null means `file`.
bit_order: null

hydra:
  help:
    header: "routefold decode qubo=FILE samples=FILE: turn samples made elsewhere into checked routes."
