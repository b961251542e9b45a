defaults:
  - _run
  - _reading
  - _solving
  - optional exchange/scorer: successor  # names no file: solver=exchange alone takes it as its scorer
  - solver: exchange
  - logger: none
  - _self_

command: solve
instance: ???     # a file, a benchmark name (R101), or generated-R1-200-7
seed: 0
reference: false  # also run OR-Tools, to fill `gap`

hydra:
  help:
    header: "routefold solve instance=FILE|NAME: solve one instance, and save its routes, schedule and plots."
