defaults:
  - _run
  - _reading
  - _solving
  - _grid
  - solver: pipeline
  - dataset: generated
  - logger: wandb
  - _self_
  - experiment: null  # A study overrides all of the above.
  - method: null      # A named combination of solver and parts, so that a sweep can vary several keys together.

command: evaluate
default_split: test
seeds: [0, 1, 2]
# One seed that replaces the list in seeds.
seed: null
# If false, OR-Tools is not run, which saves time on large instances. The field gap then needs a dataset with reference
# costs.
reference: true
# The result field whose mean a job returns to a hyperparameter search, such as gap, best_known_gap, cost, feasible or
# seconds.
optimized_metric: gap

hydra:
  help:
    header: "routefold evaluate: solve a grid of instances, sizes and seeds, and save a row for each run."
