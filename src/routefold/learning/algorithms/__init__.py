"""How a network learns in one round: by imitating the oracle's plans, or from the costs of its own refoldings."""
