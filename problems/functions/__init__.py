"""A user's own function as an objective: stored, compiled, and tried out on some teams."""
