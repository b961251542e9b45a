# Where the units of a grid run.
workers: null    # local processes; null uses every core
scheduler: null  # a Dask scheduler's address, to use its workers instead
