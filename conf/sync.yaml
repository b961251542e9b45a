defaults:
  - _run
  - _self_

command: sync
runs: ???      # The folder of a run or a sweep.
entity: null   # The W&B user or team to send to. Null keeps the one that each run was logged with.
project: null  # The W&B project to send to. Null keeps the one that each run was logged with.
again: false   # If true, the runs that an earlier sync marked as sent are sent again.
out: .         # This command writes no files.

hydra:
  help:
    header: "routefold sync runs=DIR: send the offline W&B runs below a folder, with their artifacts."
