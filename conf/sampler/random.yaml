# A control that returns random bits.
_target_: routefold.sampling.controls.RandomSampler
