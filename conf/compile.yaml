defaults:
  - _run
  - _self_

command: compile
workers: null  # The number of local processes. Null takes all that the cores allow.
out: .         # This command writes no files.

hydra:
  help:
    header: "routefold compile: compile the solvers for this machine, so that no later run has to."
