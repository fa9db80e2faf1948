# The runtime environment for `ray job submit`, to a cluster that has team-islands installed:
#
#   ray job submit --address http://127.0.0.1:8265 --runtime-env deploy/job.yaml \
#     --working-dir examples/departments -- islands solve problem.toml --out /ABSOLUTE/run
#
# Give --out an absolute path or a URI: Ray deletes its copy of the working folder.
# MLflow's mlflow.db is then kept beside that path, on the node that runs the command. With a URI,
# set MLFLOW_TRACKING_URI, or nothing is logged.
env_vars:
  # After `ray job stop`, the seconds left for writing the results so far. Ray's default is 3.
  RAY_JOB_STOP_WAIT_TIME_S: "30"
  # MLFLOW_TRACKING_URI: http://mlflow.example.org:5000
  # MLFLOW_EXPERIMENT_NAME: team-islands
