# The control: every capacity variable stays, and its weight is divided by its largest coupling.
_target_: routefold.qubo.penalties.CapCrush
uniqueness: 15
time_window: 5
capacity: 5
