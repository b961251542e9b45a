defaults:
  - _run
  - _self_

command: sync
runs: ???      # the folder of a run or a sweep, here or copied from another machine
entity: null   # these two replace what the runs were logged with
project: null
out: .         # nothing is written

hydra:
  help:
    header: "routefold sync runs=DIR: send the offline W&B runs below a folder, with their artifacts."
