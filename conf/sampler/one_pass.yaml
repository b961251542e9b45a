# A control that makes one greedy pass from the incumbent, and takes the moves with the largest gain first.
_target_: routefold.sampling.controls.OnePassSampler
