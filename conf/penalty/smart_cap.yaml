# Static weights, without a capacity constraint that cannot bind.
_target_: routefold.qubo.penalties.SmartCap
uniqueness: 1e7
time_window: 3e6
vehicle: 1e5
capacity: 5e6
