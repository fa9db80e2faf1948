# A Ray cluster on AWS that adds spot workers while islands wait for cores. From the top of the
# checkout, with boto3 installed and AWS credentials set:
#
#   python -m build --wheel
#   ray up deploy/aws.yaml
#   ray submit deploy/aws.yaml deploy/submit.py -- solve team-islands/problem/problem.toml --islands 64 --out s3://BUCKET/run
#   ray down deploy/aws.yaml
cluster_name: team-islands
auth_mode: token # `ray up` knows this key from Ray 2.61 on
max_workers: 4
idle_timeout_minutes: 5

provider:
  type: aws
  region: eu-west-1 # change
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:
    # Two of its four cores are left to the driver and to Ray.
    resources: {CPU: 2}
    node_config:
      InstanceType: m6i.xlarge
      ImageId: &image ami-CHANGE # Ubuntu 24.04 for x86-64, in your region
      BlockDeviceMappings: &disk
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 40}
  worker:
    min_workers: 0
    max_workers: 4
    resources: {}
    node_config:
      InstanceType: c6i.4xlarge
      ImageId: *image
      BlockDeviceMappings: *disk
      # A reclaimed machine costs its islands one epoch.
      InstanceMarketOptions: {MarketType: spot}

file_mounts:
  ~/team-islands/dist: dist
  # Every node installs these exact versions. A worker that comes later, after a new release of Ray,
  # would otherwise get that release and be refused by the head.
  ~/team-islands/constraints.txt: constraints.txt
  ~/team-islands/problem: examples/departments # change

setup_commands:
  - cloud-init status --wait || true
  - sudo apt-get update && sudo apt-get -o DPkg::Lock::Timeout=300 install -y python3-venv
  - python3 -m venv ~/team-islands/venv
  # The launcher finds `python` and `ray` through ~/.bashrc.
  - grep -qs team-islands/venv ~/.bashrc || echo 'export PATH=~/team-islands/venv/bin:$PATH' >> ~/.bashrc
  # The first line replaces an older build of the same version; the second adds what it needs.
  - pip install --force-reinstall --no-deps "$(ls -t ~/team-islands/dist/team_islands-*.whl | head -1)"
  - pip install --constraint ~/team-islands/constraints.txt "$(ls -t ~/team-islands/dist/team_islands-*.whl | head -1)"
  - islands compile

head_setup_commands:
  - pip install --constraint ~/team-islands/constraints.txt boto3

# These leave a running Ray alone, so update a running cluster with `ray up --no-restart`.
# The empty URL stops the one report that Ray sends even with usage statistics off.
head_start_ray_commands:
  - >-
    ulimit -n 65536; RAY_USAGE_STATS_REPORT_URL= ray start --head --port=6379 --disable-usage-stats
    --dashboard-host=127.0.0.1 --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
