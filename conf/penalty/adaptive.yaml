# The default for encoding=position. Its weights are multiples of a bound on the objective, which is 100 times the
# longest leg times the number of customers. The capacity term is dropped if one vehicle could carry all demand, and is
# otherwise divided by its largest coupling.
_target_: routefold.qubo.penalties.Adaptive
uniqueness: 15
time_window: 5
capacity: 15
