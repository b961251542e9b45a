# A control: steepest descent from random states, one for each read.
_target_: dwave.samplers.SteepestDescentSolver
