# One run on a cluster that KubeRay (1.6 or later) makes for it and then removes.
#
#   kubectl create configmap team-islands-problem --from-file=examples/departments
#   kubectl apply -f deploy/rayjob.yaml
#
# A ConfigMap holds 1 MiB; mount a volume for more. The head needs credentials for the bucket.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: team-islands
spec:
  # To track the run, drop --no-mlflow and set MLFLOW_TRACKING_URI in the head's container.
  entrypoint: >-
    islands solve /problem/problem.toml --islands 16 --time 300 --seed 1
    --out s3://BUCKET/run --no-mlflow
  runtimeEnvYAML: |
    env_vars:
      RAY_JOB_STOP_WAIT_TIME_S: "30"
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 300
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams:
        num-cpus: "0" # the head runs the driver and no islands
      template:
        spec:
          containers:
            - name: ray-head
              image: &image registry.example.org/team-islands:0.3.2 # change: see deploy/Dockerfile
              resources:
                requests: {cpu: "2", memory: 4Gi}
                limits: {cpu: "2", memory: 4Gi}
              volumeMounts:
                - {name: problem, mountPath: /problem, readOnly: true}
          volumes:
            - name: problem
              configMap: {name: team-islands-problem}
    workerGroupSpecs:
      - groupName: islands
        replicas: 2
        minReplicas: 1
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: ray-worker
                image: *image
                resources:
                  requests: {cpu: "4", memory: 4Gi}
                  limits: {cpu: "4", memory: 4Gi}
