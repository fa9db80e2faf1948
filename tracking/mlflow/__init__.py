"""Logging to MLflow, from a separate process so that it never slows or fails a run."""
