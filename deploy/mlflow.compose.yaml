# An MLflow server that keeps its database and artifacts in one volume.
#
#   docker compose -f deploy/mlflow.compose.yaml up -d
#   MLFLOW_TRACKING_URI=http://127.0.0.1:5000 islands solve ...
#
# It has no log-in, so it is published on loopback only. To serve a trusted network, change `ports`.
# Unless clients call it by a private IP address, also list HOST:PORT in MLFLOW_SERVER_ALLOWED_HOSTS.
services:
  mlflow:
    image: team-islands
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command:
      - mlflow
      - server
      - --host=0.0.0.0
      - --port=5000
      - --workers=1
      - --backend-store-uri=sqlite:///mlflow.db
      - --artifacts-destination=artifacts
    working_dir: /data
    environment:
      MLFLOW_DISABLE_TELEMETRY: "true"
      MLFLOW_MODEL_CATALOG_URI: ""
      MLFLOW_SERVER_ENABLE_JOB_EXECUTION: "false"
    ports:
      - 127.0.0.1:5000:5000
    volumes:
      - runs:/data
    restart: unless-stopped

volumes:
  runs:
