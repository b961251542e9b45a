# Qiskit's QAOA on its local, noiseless simulator. It needs pip install 'routefold[qaoa]'.
_target_: routefold.sampling.qaoa.QaoaSampler
layers: 2          # of the QAOA circuit
shots: 1024        # measurements of the tuned circuit, each of which is a read
iterations: 30     # circuits that the tuning of the angles may try; 0 keeps a linear ramp
max_variables: 20  # the largest QUBO to simulate; each further variable doubles the time and the memory
