# The weights of `static`, except that the capacity term is dropped if one vehicle could carry all demand.
_target_: routefold.qubo.penalties.SmartCap
uniqueness: 1e7
time_window: 3e6
vehicle: 1e5
capacity: 5e6
