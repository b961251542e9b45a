# @package _global_
# Compares eight samplers on eight families of QUBO, by their time to solution and by the routes that each family's
# solver finds with them.
made_for: benchmark

# The number of sweeps is tuned on these QUBOs, so their instances come from the training split. They are of the
# families R1 and RC1. With long routes or clusters, refolding's incumbent usually meets the linear bound, and
# hardly any QUBO is posed.
instances: dataset=solomon dataset.split=train dataset.names=[R102,R105,R110,RC101,RC103,RC105]
small: ${instances} solver=pipeline scorer=none solver.reads=64 vehicles=unlimited reference=true proof_seconds=2
large: ${instances} rounding=dimacs count=2 proof_seconds=2
families:
  position_static: ${small} customers=5 penalty=static
  position_adaptive: ${small} customers=5 penalty=adaptive
  arc: ${small} customers=8 encoding=arc
  link: ${small} customers=16 encoding=link
  set_partition: ${small} customers=7 encoding=set_partition encoding.max_routes=64
  refolding: ${large} solver=refolding solver.max_variables=64 solver.reads=64 max_calls=5
  refolding_16: ${large} solver=refolding solver.max_variables=16 solver.reads=64 max_calls=5 scorer=savings
  exchange: ${large} solver=exchange max_calls=50

# All samplers get the same time. The slow ones make fewer reads in each call, and tabu search gets 1 ms for each
# read instead of its default of 20 ms.
min_seconds: 0.25
of_sampler:
  lanes: {reads: 1024}
  descent: {reads: 1024}
  tabu: {reads: 32, options: {timeout: 1}}
  path_integral: {reads: 32}
reads: ${oc.select:of_sampler.${hydra:runtime.choices.sampler}.reads,256}
sample_options: ${oc.select:of_sampler.${hydra:runtime.choices.sampler}.options,{}}
sweeps: [4, 16, 64, 256]
seeds: [0]
workers: 1  # Workers that share a core would distort the times.

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      sampler: lanes,neal,tabu,path_integral,descent,one_pass,qpu_simulated,qaoa
