"""Where targets come from: a teacher, public data sets, or composed text."""
