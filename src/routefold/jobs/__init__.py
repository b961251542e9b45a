"""From arguments to finished jobs. The command line and the Python functions both come through here."""
