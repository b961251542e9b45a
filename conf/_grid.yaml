# Where the units of a grid run, and what its arms are called.
workers: null    # local processes; null uses every core
scheduler: null  # a Dask scheduler's address, to use its workers instead
arm_labels: null  # your names for values in figures, tables and W&B, as in {savings:CW,outputs/a/scorer.safetensors:ours}
