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
  proposals: 64         # refoldings for each call; three times as many, of smaller cuts, above 300 customers
  noise: null           # Gumbel noise on the scores: 0.7 on a network's log-odds, else 0.2 short legs
  max_variables: null   # routes in a QUBO, and customers in a region: 128, and 48 on a QPU
  reads: 256
  sweeps: 400
  control: null         # in the sampler's place: no_qubo, lp or exact
  warm_start: false     # reads start at the incumbent or near it, for sampler=descent, tabu, neal or lanes
  start: null           # a solution file to start from
  time_limit: ${time_limit}
  max_calls: ${max_calls}
  threads: ${threads}
  max_submissions: null       # to a QPU
  calls_per_submission: null  # 3 on a QPU, as far as they fit, and else 1
