"""The input features of the networks, for nodes and for pairs of nodes."""
