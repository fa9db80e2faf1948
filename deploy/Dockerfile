# team-islands with its kernels compiled: for a run, a Ray node or the MLflow server.
#
#   docker build -f deploy/Dockerfile -t team-islands .
#
# Kernels are compiled for the processor that builds the image. On another model, each container
# compiles them again at its first run.
FROM python:3.11-slim-bookworm AS wheel
WORKDIR /source
COPY pyproject.toml README.md ./
COPY cluster cluster
COPY islands islands
COPY operators operators
COPY problems problems
COPY tracking tracking
RUN pip wheel --no-deps --wheel-dir /dist .

FROM python:3.11-slim-bookworm
# KubeRay's health checks call wget.
RUN apt-get update \
    && apt-get install -y --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/*
COPY --from=wheel /dist /dist
# Exact versions, so that a rebuilt image has the same Ray as the nodes that are running.
COPY constraints.txt /dist/
RUN pip install --no-cache-dir --constraint /dist/constraints.txt /dist/*.whl \
    && useradd --create-home --uid 1000 islands \
    && install -d -o islands /var/cache/team-islands /data
# The empty URL stops the one report that Ray sends even with usage statistics off.
ENV ISLANDS_CACHE_DIR=/var/cache/team-islands \
    RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL="" \
    MLFLOW_DISABLE_TELEMETRY=true
USER 1000
WORKDIR /data
RUN islands compile
CMD ["islands", "--help"]
