"""What a planner asks after an answer: why it cannot be better, and how another plan compares."""
