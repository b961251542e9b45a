"""What a command is handed: its job, its trackers, and how it reports its end."""
