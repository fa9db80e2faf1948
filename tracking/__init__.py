"""What a run leaves: its folder, MLflow and the report."""
