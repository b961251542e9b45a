# A D-Wave quantum annealer. The token comes from `DWAVE_API_TOKEN` or `dwave config create`, and never from a key.
_target_: routefold.sampling.hardware.qpu.QpuSampler
# The name of the QPU. Null takes the one in your D-Wave configuration, or else the largest that is online.
solver: null
# The seconds of QPU access time that the whole run may spend, over all its workers. Null sets no limit.
budget_seconds: 10
# If true, the sampler prints what its first call would cost, and stops without submitting anything.
dry_run: false
# The most submissions that may be waiting for their answers at the same time.
in_flight: 8
# The duration of the anneal in one read, in microseconds.
annealing_time: 20
# How strongly the qubits that stand for one variable are coupled. `coupling` takes 1.5 times the largest Ising
# coupling, and `torque` and `scaled` are D-Wave's rules. A number is taken in the units of the Ising problem.
chain_strength: coupling
# A factor on the chain strength.
chain_factor: 1.0
# The number of random spin-reversal transforms among which the reads are shared. Each is a submission of its own, and 0
# applies none.
gauges: 0
# The anneal fraction at which a reverse anneal turns round, from 0 to below 1. A lower value lets a read move further
# from its start.
reverse_to: 0.4
# The microseconds for which a reverse anneal pauses where it turns round.
reverse_pause: 10
# The seconds allowed for each search for an embedding.
embedding_timeout: 60
# If true, each submission's samples are saved in sampler.folder as they arrive.
save_samples: true
folder: ${run_folder:}
# The folder of the ledger that records the access time spent. Runs that name the same folder share one budget, as the
# jobs of a sweep do by default.
ledger_folder: ${sweep_folder:}
