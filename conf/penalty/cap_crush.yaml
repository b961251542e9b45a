# A control for `adaptive`. It divides the capacity term by its largest coupling, but never drops that term or its slack
# bits.
_target_: routefold.qubo.penalties.CapCrush
uniqueness: 15
time_window: 5
capacity: 5
