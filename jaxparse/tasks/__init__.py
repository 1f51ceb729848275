"""What can be learned: each task with its settings, learning and measures."""
