# Multiples of a bound on the objective. Capacity is dropped, or divided by its largest coupling.
_target_: routefold.qubo.penalties.Adaptive
uniqueness: 15
time_window: 5
capacity: 15
