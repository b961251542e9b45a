# A control: one greedy pass from today's plan, the largest gain first.
_target_: routefold.sampling.controls.OnePassSampler
