_target_: routefold.sampling.lanes.LaneSampler
