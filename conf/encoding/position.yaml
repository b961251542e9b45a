# The paper's position encoding, which is the default. It has a variable for each combination of vehicle, step of the
# route and customer.
_target_: routefold.qubo.position.PositionEncoding
penalty: ${penalty}
# The number of steps that each vehicle gets beyond an even share of the customers. A radius of 1 is the formulation
# called FQS, and any other is APS.
radius: 1
