# The parts and limits that solvers share. The default parts are those of the paper's pipeline. A solver's config takes
# one of these keys by interpolating it, as in ${scorer}.
defaults:
  - coarsening: midpoint
  - scorer: sage
  - features: default
  - encoding: position
  - penalty: adaptive
  - sampler: lanes
  - cuts: mixed
  - _self_

# The seconds that a solver may take, not counting reading, set-up or compiling. A search with no limit takes 10. The
# pipeline starts no further reads after it.
time_limit: null
# The most calls that a search may make. Unlike a time limit, it makes a run repeatable.
max_calls: null
threads: 1
# What to minimise: `distance`, or `vehicles` for the fewest vehicles first and then distance. Only `exchange`, `pyvrp`
# and `ortools` read it.
objective: distance
