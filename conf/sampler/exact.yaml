# Tries every state of the QUBO, which may have up to 22 variables.
_target_: routefold.sampling.controls.ExactSampler
