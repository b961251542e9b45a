"""What each command does with its job, and what several of them share."""
