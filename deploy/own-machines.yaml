# A Ray cluster on Linux machines that you can reach by SSH. From the top of the checkout:
#
#   python -m build --wheel
#   ray up deploy/own-machines.yaml
#   ray submit deploy/own-machines.yaml deploy/submit.py -- solve team-islands/problem/problem.toml --out run
#
# Every machine needs rsync and the same Python, 3.11 or later, as `python3` with its venv module.
cluster_name: team-islands
auth_mode: token # `ray up` knows this key from Ray 2.61 on

provider:
  type: local
  head_ip: 192.0.2.10 # change
  worker_ips: [192.0.2.11, 192.0.2.12] # change

auth:
  ssh_user: islands # change
  # The launcher copies this key to the head, which starts the workers. Make one for the purpose.
  ssh_private_key: ~/.ssh/team-islands

file_mounts:
  ~/team-islands/dist: dist
  # Every node installs these exact versions. A worker that comes later, after a new release of Ray,
  # would otherwise get that release and be refused by the head.
  ~/team-islands/constraints.txt: constraints.txt
  # The launcher copies this to every machine, though only the head reads it. For private data,
  # drop the line and use `ray rsync-up`.
  ~/team-islands/problem: examples/departments # change

setup_commands:
  - python3 -m venv ~/team-islands/venv
  # The launcher finds `python` and `ray` through ~/.bashrc.
  - grep -qs team-islands/venv ~/.bashrc || echo 'export PATH=~/team-islands/venv/bin:$PATH' >> ~/.bashrc
  # The first line replaces an older build of the same version; the second adds what it needs.
  - pip install --force-reinstall --no-deps "$(ls -t ~/team-islands/dist/team_islands-*.whl | head -1)"
  - pip install --constraint ~/team-islands/constraints.txt "$(ls -t ~/team-islands/dist/team_islands-*.whl | head -1)"
  - islands compile

# The launcher's own start commands begin by ending every Ray process on the machine, whoever's it
# is. These do not, so update a running cluster with `ray up --no-restart`.
# Each node uses the address at which SSH reached it. The empty URL stops the one report that Ray
# sends even with usage statistics off. Ray 2.61's newer autoscaler counts the head of a cluster like
# this as a worker, and so leaves one machine unused.
head_start_ray_commands:
  - >-
    RAY_enable_autoscaler_v2=0 RAY_USAGE_STATS_REPORT_URL=
    ray start --head --port=6379 --disable-usage-stats
    --node-ip-address="$(echo $SSH_CONNECTION | cut -d' ' -f3)"
    --dashboard-host=127.0.0.1 --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - >-
    ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
    --node-ip-address="$(echo $SSH_CONNECTION | cut -d' ' -f3)"
