_target_: routefold.sampling.controls.RandomSampler
