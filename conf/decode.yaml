defaults:
  - _run
  - _self_

command: decode
qubo: ???      # a file in the qubos/ of an export
samples: ???   # a file of its samples: .json, .csv, a MILP solver's .sol or other text, or .npy
repair: false  # repair each decoded plan, as the pipeline does
bit_order: null  # of samples that do not name their variables: file (which null means), qiskit (reversed) or sorted (by label)

hydra:
  help:
    header: "routefold decode qubo=FILE samples=FILE: turn samples made elsewhere into checked routes."
