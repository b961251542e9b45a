# Adaptive weights, but a capacity constraint that cannot bind stays, undivided.
_target_: routefold.qubo.penalties.ScaleOnly
uniqueness: 15
time_window: 5
capacity: 15
idle_capacity: 8
