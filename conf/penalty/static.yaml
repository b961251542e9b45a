# Fixed weights for encoding=position, which are the same for every instance.
_target_: routefold.qubo.penalties.Static
uniqueness: 1e7
time_window: 3e6
vehicle: 1e5
capacity: 5e6
