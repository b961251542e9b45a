# Our simulated annealer, which is the default. To use a dimod sampler that has no option here, name its class in
# sampler._target_.
_target_: routefold.sampling.lanes.LaneSampler
