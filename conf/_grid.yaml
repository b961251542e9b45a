# The keys that say where a command's units of work run, and what its arms are called.

# The number of local processes. Null takes all that the cores allow.
workers: null
# The address of a Dask scheduler to send the work to. Null works on this machine.
scheduler: null
# Your own names for the values of keys in figures, tables and W&B, as in
# {savings:CW,outputs/a/scorer.safetensors:ours}. Null keeps the usual names.
arm_labels: null
