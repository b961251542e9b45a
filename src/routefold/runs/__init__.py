"""What training and studies share: the task runner, its journal, and tracking."""
