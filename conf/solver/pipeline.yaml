# The paper's solver: fold once, anneal one QUBO, repair, inflate.
_target_: routefold.solvers.pipeline.PipelineSolver
scorer: ${scorer}
coarsening: ${coarsening}
encoding: ${encoding}
sampler: ${sampler}
reads: 200
sweeps: 200
sample_options: {}    # further arguments of the sampler's `sample`, such as +solver.sample_options.beta_range=[0.1,5]
repairs: null         # samples of least energy to repair, keeping the best; null is 1, and all for encoding=link
reverse: false        # anneal a second time, backwards from the repaired routes; needs a QPU, real or simulated
final_repair: false   # repair again after inflating
local_search: false   # 2-opt and relocate at the end
time_limit: ${time_limit}
threads: ${threads}
