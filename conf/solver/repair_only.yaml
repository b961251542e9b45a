# A control that runs the pipeline's repair on an empty plan, which amounts to greedy insertion.
_target_: routefold.solvers.repair_only.RepairOnlySolver
local_search: false
