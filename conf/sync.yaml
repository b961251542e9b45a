defaults:
  - _run
  - _self_

command: sync
runs: ???      # the folder of a run or a sweep, here or copied from another machine
entity: null   # these two replace what the runs were logged with
project: null
again: false   # also send the runs that an earlier sync marked
out: .         # nothing is written

hydra:
  help:
    header: "routefold sync runs=DIR: send the offline W&B runs below a folder, with their artifacts."
