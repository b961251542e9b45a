defaults:
  - _reading
  - _run
  - _self_

command: check
instance: ???  # a file, a benchmark name (R101), or generated-R1-200-7
solution: ???  # a VRPLIB solution file
out: .         # nothing is written

hydra:
  help:
    header: "routefold check instance=FILE|NAME solution=FILE: check anyone's solution."
