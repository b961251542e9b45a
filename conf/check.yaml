defaults:
  - _reading
  - _run
  - _self_

command: check
instance: ???  # An instance's file, or a name such as `R101` or `generated-R1-200-7`.
solution: ???  # The solution file to check, in VRPLIB's format.
out: .         # This command writes no files.

hydra:
  help:
    header: "routefold check instance=FILE|NAME solution=FILE: check anyone's solution."
