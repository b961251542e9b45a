# Qiskit's QAOA on its local, noiseless simulator. It needs `pip install 'routefold[qaoa]'`.
_target_: routefold.sampling.qaoa.QaoaSampler
# The number of layers in the QAOA circuit.
layers: 2
# The number of times that the tuned circuit is measured. Each measurement is one read.
shots: 1024
# The most circuits that COBYLA may evaluate while it tunes the angles. With 0 the angles stay on their initial linear
# ramp.
iterations: 30
# The most variables in a QUBO that is simulated. Each further variable doubles the time and the memory.
max_variables: 20
