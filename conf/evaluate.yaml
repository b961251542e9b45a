defaults:
  - _run
  - _reading
  - _solving
  - _grid
  - solver: pipeline
  - dataset: generated
  - logger: wandb
  - _self_
  - experiment: null  # a study: an overlay on all of the above
  - method: null      # a named combination of solver and stages, for sweeps that are no plain product

command: evaluate
default_split: test
seeds: [0, 1, 2]
seed: null       # one seed, in place of `seeds`
reference: true  # false spares OR-Tools, which is slow on large instances; `gap` then needs a dataset's own references
optimized_metric: gap  # the mean that a job returns to a search: gap, best_known_gap, cost, feasible, seconds, ...

hydra:
  help:
    header: "routefold evaluate: solve a grid of instances, sizes and seeds, and save a row for each run."
