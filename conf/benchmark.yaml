defaults:
  - _run
  - _grid
  - sampler: lanes
  - logger: wandb
  - _self_
  - experiment: null

command: benchmark
# The QUBOs to sample: an export's folder, another folder of QUBO files, or one file.
qubos: null
# Replaces `qubos` with named exports, each given as a string of keys of `export`. Their solvers are then also run with
# the sampler.
families: {}
seeds: [0, 1, 2]
# One seed that replaces the list in seeds.
seed: null
# The number of reads in one call of the sampler.
reads: 256
# The sampler is called again until it has run for this many seconds on each QUBO.
min_seconds: 0
# The annealing sweeps in each read, as a number or a list. Null takes the sampler's default.
sweeps: 200
# Further arguments for the sampler's `sample`, such as +sample_options.timeout=5.
sample_options: {}
# For `time_to_target`, the share by which a read may exceed the reference energy.
target_gap: 0.01
# If true, the sampler is offered the solver's incumbent and schedule of temperatures.
hints: true
# If true, one untimed read comes first, so that loading and compiling are not timed. A QPU or a hybrid solver never
# gets one.
warm_up: true
# The seconds that a MILP solver gets to prove each reference energy optimal. 0 skips that.
proof_seconds: 5
threads: 1

hydra:
  help:
    header: "routefold benchmark qubos=DIR sampler=NAME: time a sampler on fixed QUBOs, and save a row for each try."
