"""The driver's side of logging to MLflow. `tracking.mlflow` runs in the child process."""
