"""The testbed for samplers: QUBOs out, samples back in, and samplers timed on them."""
