# The code path of `qpu` on a simulated chip. Its keys mean what they do in qpu.yaml.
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

# Assumptions about the chip, fitted to nothing. In device units the largest positive coupling is 1.
control_error: 0.01         # standard deviation of the error on each h and J, in device units
temperature: 0.05           # at the end of the anneal, in device units
sweeps_per_microsecond: 10  # of simulated annealing; 0 leaves the random start, a control
topology: zephyr            # zephyr, as Advantage2, or pegasus, as Advantage
zephyr_size: 12
pegasus_size: 16
qubit_yield: 0.94           # the share of qubits that work
latency: 0                  # seconds from a submission to its answer, at least
