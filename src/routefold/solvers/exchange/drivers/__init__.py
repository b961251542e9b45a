"""The drivers, which repeat the cycle with our compiled annealer, with any dimod sampler, or with a control."""
