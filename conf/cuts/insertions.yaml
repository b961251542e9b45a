# Frees a string of customers around the cut's centre. It also cuts the legs into which the centre would fit best,
# judged by the detour and the time windows.
_target_: routefold.solvers.refolding.cuts.Insertions
