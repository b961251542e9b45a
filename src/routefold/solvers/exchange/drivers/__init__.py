"""What repeats the cycle: our compiled annealer, any dimod sampler, or a control."""
