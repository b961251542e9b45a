defaults:
  - solve
  - _grid
  - _self_
  - dataset: null

command: export
instance: null  # An instance, as for solve. Give either this or a dataset.
dataset: null  # The dataset to export from, in place of one `instance`. From Python it may also be a list of instances.
default_split: test
seeds: [0]
seed: null  # One seed that replaces the list in seeds.
count: 10  # The most QUBOs to keep from each run, spread evenly over the run.
format: bqm  # The file format of the QUBOs: `bqm`, `qs`, `lp` or `ising`.
proof_seconds: 5  # The seconds that a MILP solver gets to prove each reference energy optimal. 0 skips that.
family: null  # The name of these QUBOs in index.csv. Null takes the encoding and penalty, or the solver.

hydra:
  help:
    header: "routefold export instance=FILE|NAME or dataset=NAME: save the QUBOs that a solver poses."
