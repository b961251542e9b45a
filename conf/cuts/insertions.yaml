# Frees a string of customers, and cuts the legs into which one of them would fit best, by detour and by time.
_target_: routefold.solvers.refolding.cuts.Insertions
