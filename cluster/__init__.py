"""Where islands run. Knows no algorithm."""
