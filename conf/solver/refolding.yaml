# @package _global_
# Ruin and recreate: cuts the incumbent, folds it again many times by sampling the scorer, and lets a QUBO choose the routes.
defaults:
  - override /scorer: refolder
  - override /features: ${oc.select:refolding/features,default}  # links in train
  - override /penalty: pool_adaptive

built_in:  # stages that this solver always uses
  coarsening: exact
  encoding: set_partition

solver:
  _target_: routefold.solvers.refolding.solver.RefoldingSolver
  scorer: ${scorer}
  sampler: ${sampler}
  penalty: ${penalty}
  cuts: ${cuts}
  proposals: 64         # Refoldings in each call. Above 300 customers there are three times as many, of smaller cuts.
  noise: null           # Gumbel noise on the scores. Null is 0.7 for a network, and 0.2 short legs for other scorers.
  max_variables: null   # The most routes in a QUBO, and customers in a region. Null is 128, or 48 on a QPU.
  reads: 256
  sweeps: 400
  control: null         # One of no_qubo, lp and exact takes the sampler's place.
  warm_start: false     # If true, the reads of descent, tabu, neal and lanes start at or near the incumbent.
  start: null           # A solution file to start from.
  time_limit: ${time_limit}
  max_calls: ${max_calls}
  threads: ${threads}
  max_submissions: null       # The most submissions to a QPU.
  calls_per_submission: null  # Null is 3 on a QPU, if so many fit, and otherwise 1.
