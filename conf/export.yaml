defaults:
  - solve
  - _grid
  - _self_
  - dataset: null

command: export
instance: null  # as for solve; or give a dataset
dataset: null   # in place of `instance`: an option of that group, or from Python a list of instances
default_split: test
seeds: [0]
seed: null        # one seed, in place of `seeds`
count: 10         # QUBOs to take, evenly, from each run
format: bqm       # of the QUBOs' files: bqm, qs, lp or ising
proof_seconds: 5  # that a MILP solver has for each QUBO, to prove its reference energy
family: null      # what the index calls these QUBOs; null is the encoding, or the solver

hydra:
  help:
    header: "routefold export instance=FILE|NAME or dataset=NAME: save the QUBOs that a solver poses."
