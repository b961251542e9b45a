_target_: routefold.qubo.position.PositionEncoding
penalty: ${penalty}
radius: 1  # steps beyond an even share: 1 is FQS, others are APS
