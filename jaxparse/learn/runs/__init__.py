"""What every learner shares: the loop, fine-tuning and the run folder."""
