# A control that makes each read by steepest descent from a random state.
_target_: dwave.samplers.SteepestDescentSolver
