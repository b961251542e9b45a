# Runs the code of sampler=qpu against a simulated chip. The first group of keys is explained in qpu.yaml.
_target_: routefold.sampling.hardware.simulated.SimulatedQpuSampler
budget_seconds: null
dry_run: false
in_flight: 8
annealing_time: 20
chain_strength: coupling
chain_factor: 1.0
gauges: 0
reverse_to: 0.4
reverse_pause: 10
embedding_timeout: 60
save_samples: false
folder: ${run_folder:}
ledger_folder: ${sweep_folder:}

# The keys below are assumptions about the chip. None of them was fitted to measurements.
# The standard deviation of the noise that the simulated chip adds to each field and coupling, as a share of the largest
# positive coupling that the chip allows.
control_error: 0.01
# The simulated chip's temperature at the end of the anneal, as a share of the largest positive coupling that the chip
# allows.
temperature: 0.05
# The sweeps of simulated annealing that stand for one microsecond of annealing time. With 0, each read returns its
# random start.
sweeps_per_microsecond: 10
# The simulated chip's graph: `zephyr` as in Advantage2, or `pegasus` as in Advantage.
topology: zephyr
zephyr_size: 12
pegasus_size: 16
# The share of the simulated chip's qubits that work.
qubit_yield: 0.94
# The least number of seconds from a submission to its answer, which imitates the network and the queue.
latency: 0
