# A D-Wave quantum annealer. The token comes from DWAVE_API_TOKEN or `dwave config create`, never from here.
_target_: routefold.sampling.hardware.qpu.QpuSampler
solver: null              # a QPU's name; null takes D-Wave's configured one, else the largest online
budget_seconds: 10        # QPU access time for the whole run, workers included; null lifts the limit
dry_run: false            # print the estimate and stop before the first submission
in_flight: 8              # submissions that may be out at once
annealing_time: 20        # microseconds
chain_strength: coupling  # coupling, torque, scaled, or a number in the units of the Ising problem
chain_factor: 1.0         # multiplies the chain strength
gauges: 0                 # random spin reversals to share the reads between
reverse_to: 0.4           # the anneal fraction at which a reverse anneal turns round
reverse_pause: 10         # microseconds spent there
embedding_timeout: 60     # seconds for one embedding search
save_samples: true        # keep each submission's samples in the folder as they arrive
folder: ${run_folder:}
ledger_folder: ${sweep_folder:}  # runs that name the same folder share one budget, as the jobs of a sweep do
