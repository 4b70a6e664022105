"""From cells to numbers, dates and durations."""
