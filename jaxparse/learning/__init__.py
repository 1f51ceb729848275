"""Mining rules, objectives and the training loop."""
