# @package _global_
# Our solver: a first plan by folding, then cycles in which every move is a sample of a small QUBO.
defaults:
  - override /scorer: ${oc.select:multilevel/scorer,savings}  # successor in solve

built_in:  # stages that this solver always uses
  coarsening: exact
  encoding: link

solver:
  _target_: routefold.solvers.exchange.solver.ExchangeSolver
  scorer: ${scorer}
  sampler: ${sampler}
  max_variables: 64
  reads: 64
  sweeps: null        # 4, and up to 100 where calls are few; 0 leaves greedy descent alone, a control
  assignment: false   # a control in the annealer's place: true for the assignment optimum, or routes
  reverse: false      # anneal backwards from today's plan; needs a QPU, real or simulated
  start: null         # a solution file to start from
  polish: false       # classical 2-opt and relocate at the end
  time_limit: ${time_limit}
  max_calls: ${max_calls}
  calls_per_customer: null  # max_calls, as a multiple of the instance's size
  max_submissions: null  # to a QPU, each of which holds many calls
  objective: ${objective}
  threads: ${threads}
