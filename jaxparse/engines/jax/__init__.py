"""The chart as compiled programs: batches, programs and devices."""
