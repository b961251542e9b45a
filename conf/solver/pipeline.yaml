# The paper's method, and the default of `train`, `evaluate` and `embed`. It folds the instance once, samples one QUBO,
# repairs the best sample and unfolds it.
_target_: routefold.solvers.pipeline.PipelineSolver
scorer: ${scorer}
coarsening: ${coarsening}
encoding: ${encoding}
sampler: ${sampler}
reads: 200
sweeps: 200
# Further arguments for the sampler's `sample`, such as +solver.sample_options.beta_range=[0.1,5].
sample_options: {}
# The number of lowest-energy samples that are repaired, of which the best plan is kept. Null is 1, or all samples with
# encoding=link.
repairs: null
# If true, a second call anneals in reverse from the repaired routes. It needs a real or simulated QPU.
reverse: false
# If true, the plan is repaired a second time after it is unfolded.
final_repair: false
# If true, a classical local search with 2-opt and relocate moves improves the final plan.
local_search: false
time_limit: ${time_limit}
threads: ${threads}
