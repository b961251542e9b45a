# @package _global_
# Which families of QUBO tell samplers apart: each one's time to solution, and the routes that it buys.
made_for: benchmark

# Sweeps are chosen on these QUBOs, so they come from the training split: one instance of each of Solomon's families.
instances: dataset=solomon dataset.split=train dataset.names=[C101,C201,R101,R201,RC101,RC201]
small: ${instances} solver=pipeline scorer=none solver.reads=64 vehicles=unlimited reference=true proof_seconds=3
large: ${instances} rounding=dimacs count=2 proof_seconds=3
families:
  position_static: ${small} customers=6 penalty=static
  position_adaptive: ${small} customers=6 penalty=adaptive
  arc: ${small} customers=8 encoding=arc
  link: ${small} customers=16 encoding=link
  set_partition: ${small} customers=12 encoding=set_partition encoding.max_routes=64
  refolding: ${large} solver=refolding solver.max_variables=64 solver.reads=64 max_calls=4
  refolding_16: ${large} solver=refolding solver.max_variables=16 solver.reads=64 max_calls=4
  exchange: ${large} solver=exchange max_calls=50

# Slow samplers get fewer reads, and tabu search 1 ms for each where its default is 20.
of_sampler:
  lanes: {reads: 2048}
  neal: {reads: 512}
  descent: {reads: 4096}
  tabu: {reads: 128, options: {timeout: 1}}
  path_integral: {reads: 64, sweeps: [4, 16, 64, 256]}
reads: ${oc.select:of_sampler.${hydra:runtime.choices.sampler}.reads,256}
sweeps: ${oc.select:of_sampler.${hydra:runtime.choices.sampler}.sweeps,[1,4,16,64,256,1024]}
sample_options: ${oc.select:of_sampler.${hydra:runtime.choices.sampler}.options,{}}
seeds: [0]
workers: 1  # times need a core to themselves

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      sampler: lanes,neal,tabu,path_integral,descent,one_pass,qpu_simulated,qaoa
