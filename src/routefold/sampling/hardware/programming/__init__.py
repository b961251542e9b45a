"""From logical problems to the biases and the schedule of one submission, and back."""
