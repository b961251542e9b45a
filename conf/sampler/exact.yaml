_target_: routefold.sampling.controls.ExactSampler
