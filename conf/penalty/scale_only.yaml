# The weights of `adaptive`, except that the capacity term stays, undivided, even if one vehicle could carry all demand.
_target_: routefold.qubo.penalties.ScaleOnly
uniqueness: 15
time_window: 5
capacity: 15
idle_capacity: 8  # Takes the place of penalty.capacity if one vehicle could carry all demand.
