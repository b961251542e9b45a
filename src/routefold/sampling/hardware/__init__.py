"""D-Wave's QPU, a simulation of it, and minor embedding."""
