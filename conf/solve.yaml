defaults:
  - _run
  - _reading
  - _solving
  # No such file exists. The entry only tells solver=exchange which scorer to take by default.
  - optional exchange/scorer: successor
  - solver: exchange
  - logger: none
  - _self_

command: solve
instance: ???     # An instance's file, or a name such as `R101` or `generated-R1-200-7`.
seed: 0
reference: false  # If true, OR-Tools also solves the instance, to give a gap.

hydra:
  help:
    header: "routefold solve instance=FILE|NAME: solve one instance, and save its routes, schedule and plots."
