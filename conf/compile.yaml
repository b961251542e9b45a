defaults:
  - _run
  - _self_

command: compile
workers: null  # local processes; null uses every core
out: .         # nothing is written

hydra:
  help:
    header: "routefold compile: compile the solvers for this machine, so that no later run has to."
