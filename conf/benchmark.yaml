defaults:
  - _run
  - _grid
  - sampler: lanes
  - logger: wandb
  - _self_
  - experiment: null

command: benchmark
qubos: null  # the folder of an export, any folder of .bqm, .qs, .lp, .ising, .coo, .qubo and .json files, perhaps compressed, or one such file
families: {}  # in place of `qubos`: names, each with keys of export. The sampler also drives each one's solver
seeds: [0, 1, 2]
seed: null          # one seed, in place of `seeds`
reads: 256          # in a call of the sampler, of which each QUBO and seed gets one
min_seconds: 0      # the sampler is called again until it has had this long, so that fast and slow ones get equal time
sweeps: 200         # of each read, for samplers that take them: one number, a list, or null for the sampler's own
sample_options: {}  # further arguments of the sampler's `sample`, such as +sample_options.timeout=5
target_gap: 0.01    # `time_to_target` is to an energy within this share of the reference
hints: true         # hand the sampler what the solver would: today's plan, and its schedule of temperatures
warm_up: true       # one untimed read first, so that loading and compiling are not timed; never on a QPU or a hybrid solver
proof_seconds: 5    # that a MILP solver has for each QUBO, to prove its reference energy
threads: 1

hydra:
  help:
    header: "routefold benchmark qubos=DIR sampler=NAME: time a sampler on fixed QUBOs, and save a row for each try."
