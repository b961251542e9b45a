"""Our annealer, the QPU and its simulation, and minor embedding."""
