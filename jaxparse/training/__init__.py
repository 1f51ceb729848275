"""What every learner shares: the loop, checkpoints and the run folder."""
