# The stages, with the paper's method as their defaults. A solver reads a key by interpolating it.
defaults:
  - coarsening: midpoint
  - scorer: sage
  - features: default
  - encoding: position
  - penalty: adaptive
  - sampler: lanes
  - cuts: mixed
  - _self_

time_limit: null  # seconds of solving; searches stop after 10 if no limit is given
max_calls: null   # annealer calls; repeatable, where a time limit is not
threads: 1
objective: distance  # or vehicles: the fewest vehicles first, then distance
