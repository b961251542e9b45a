# The pipeline's repair on no routes at all, which is greedy insertion.
_target_: routefold.solvers.repair_only.RepairOnlySolver
local_search: false
