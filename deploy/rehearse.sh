#!/usr/bin/env bash
# Runs the files in deploy/, unchanged, on three test hosts made on this machine.
#
#   sudo deploy/rehearse.sh PYTHON [EPOCHS]
#
# PYTHON has team-islands' dependencies, with Ray 2.61 or later, and `build`, and is not under /tmp
# or /mnt. Also needs Linux, sshd, ssh, rsync, iproute2 and procps. If ISLANDS_CACHE_DIR is set, the
# hosts share that cache.
#
# The launcher and each host have their own network, mount and PID namespaces, with no route out.
# They see none of this machine's processes, and all of theirs end with this script.
set -euo pipefail

CHECKOUT=$(realpath "$(dirname "$0")/..")
SELF=$CHECKOUT/deploy/rehearse.sh
CLUSTER=deploy/own-machines.yaml
declare -A ADDRESS=([launcher]=192.0.2.1 [head]=192.0.2.10 [one]=192.0.2.11 [two]=192.0.2.12)
APART=(unshare --net --mount --uts --pid --fork --kill-child --mount-proc)

say() { printf '\n== %s\n' "$*"; }
on() { ssh -q -i ~/.ssh/team-islands -o StrictHostKeyChecking=no "islands@${ADDRESS[$1]}" "${@:2}"; }

await() { # SECONDS COMMAND...
  local end=$((SECONDS + $1))
  until "${@:2}" >/dev/null 2>&1; do
    ((SECONDS < end)) || { echo "Gave up waiting for: ${*:2}" >&2 && return 1; }
    sleep 0.5
  done
}

outside() { # the wheel is built here, where the package index can be reached
  export PYTHON=${1:?Give the path of a Python} EPOCHS=${2:-60}
  scratch=$(mktemp -d)
  trap 'kill -KILL $(jobs -p) 2>/dev/null && sleep 1; rm -rf "$scratch"' EXIT # unshare ignores less
  "$PYTHON" -m build --wheel --outdir "$scratch/checkout/dist" "$CHECKOUT" >/dev/null
  cp -r "$CHECKOUT/deploy" "$CHECKOUT/examples" "$scratch/checkout"
  # The hosts borrow PYTHON's packages, so those are the versions to ask for.
  "$PYTHON" -m pip list --format=freeze --exclude team-islands >"$scratch/checkout/constraints.txt"
  mkdir "$scratch/cache"
  env -i PATH="$(dirname "$PYTHON"):/usr/sbin:/usr/bin:/sbin:/bin" LANG=C.UTF-8 HOME=/mnt/home \
    PYTHON="$PYTHON" EPOCHS="$EPOCHS" SHARED_CACHE="${ISLANDS_CACHE_DIR:-}" \
    RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 "${APART[@]}" bash "$SELF" --launcher "$scratch" &
  wait $!
}

become() { # NAME: take that host's name, home and temporary folders
  mkdir -p "/mnt/$1/home" "/mnt/$1/tmp" /mnt/home
  mount --bind "/mnt/$1/home" /mnt/home
  mount --bind "/mnt/$1/tmp" /tmp
  mount -t tmpfs tmpfs /dev/shm
  hostname "$1"
  ip link set lo up
}

make_network() { # the launcher's user is an alias of root, known only in here
  { echo 'islands:*:0:0::/mnt/home:/bin/bash' && cat /etc/passwd; } >/mnt/passwd
  echo '127.0.0.1 localhost' >/mnt/hosts
  for name in "${!ADDRESS[@]}"; do echo "${ADDRESS[$name]} $name"; done >>/mnt/hosts
  printf '%s: files\n' passwd group shadow hosts >/mnt/nsswitch.conf
  for file in passwd hosts nsswitch.conf; do mount --bind "/mnt/$file" "/etc/$file"; done
  ip link add hosts type bridge
  ip address add "${ADDRESS[launcher]}/24" dev hosts
  ip link set hosts up
  mkdir ~/.ssh
  ssh-keygen -q -t ed25519 -N '' -f ~/.ssh/team-islands
  ssh-keygen -q -t ed25519 -N '' -f /mnt/host_key
  cp ~/.ssh/team-islands.pub /mnt/authorized_keys
}

lend_dependencies() { # a host cannot download them, so its environment starts with PYTHON's
  local venv=~/team-islands/venv where='import site; print(site.getsitepackages()[0])'
  "$PYTHON" -m venv --without-pip $venv
  "$PYTHON" -c "$where" >"$($venv/bin/python -c "$where")/lent.pth"
  printf '#!/bin/sh\nexec %s -m pip "$@"\n' $venv/bin/python >$venv/bin/pip
  # Ray finds a host's address by asking for the route to a public one. Here it is told instead.
  cat >$venv/bin/ray <<END
#!$venv/bin/python
from ray._private import ray_constants, services
from ray.scripts.scripts import main
ray_constants.ENABLE_RAY_CLUSTER = True
services.node_ip_address_from_perspective = lambda address=None: "${ADDRESS[$(hostname)]}"
main()
END
  chmod +x $venv/bin/{pip,ray}
  echo "export PATH=$PATH PIP_NO_INDEX=1 PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1" >~/.bashrc
  echo "export RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0" >>~/.bashrc
  echo "export MLFLOW_TRACKING_URI=http://${ADDRESS[launcher]}:5000" >>~/.bashrc
  [[ -z $SHARED_CACHE ]] || echo 'export ISLANDS_CACHE_DIR=/mnt/cache' >>~/.bashrc
}

host() { # NAME
  become "$1"
  ip link add eth0 type veth peer name "to-$1" netns /proc/self/fd/3
  ip address add "${ADDRESS[$1]}/24" dev eth0
  ip link set eth0 up
  lend_dependencies
  mount -t tmpfs -o mode=755 tmpfs /run
  mkdir /run/sshd
  /usr/sbin/sshd -D -f /dev/null -h /mnt/host_key -o AuthorizedKeysFile=/mnt/authorized_keys \
    -o StrictModes=no -o PasswordAuthentication=no -o PermitRootLogin=prohibit-password &
  wait
}

start_hosts() {
  for name in head one two; do
    "${APART[@]}" bash deploy/rehearse.sh --host $name 3</proc/self/ns/net &
    await 10 ip link set "to-$name" master hosts up
    await 60 on $name true
  done
}

start_mlflow() { # the compose file's command and environment, without its container
  mkdir /mnt/mlflow
  MLFLOW_SERVER_ALLOWED_HOSTS=${ADDRESS[launcher]}:5000 "$PYTHON" - >/mnt/mlflow.log 2>&1 <<'END' &
import os, yaml
service = yaml.safe_load(open("deploy/mlflow.compose.yaml"))["services"]["mlflow"]
os.chdir("/mnt/mlflow")
os.execvpe("mlflow", service["command"], os.environ | service["environment"])
END
}

from_run() { # RUN KEY
  "$PYTHON" -c 'import json, sys; print(json.load(sys.stdin)[sys.argv[1]])' "$2" \
    <"/mnt/head/home/$1/run.json"
}

same_search() { # RUN: any search finds so small a problem's front, so every epoch is compared too
  cmp /mnt/head/home/{calm,"$1"}/front.csv
  "$PYTHON" - /mnt/head/home/{calm,"$1"}/history.parquet <<'END'
import sys, pandas
histories = (pandas.read_parquet(path).drop(columns="seconds") for path in sys.argv[1:])
pandas.testing.assert_frame_equal(*histories, check_exact=True)
END
}

has_three_nodes() { on one pgrep -x raylet && on two pgrep -x raylet; }
is_searching() { on "$1" "pgrep -f '^ray::IslandWorker.run'"; }

launcher() { # SCRATCH
  mount --bind "$1" /mnt
  [[ -z $SHARED_CACHE ]] || mount --bind "$SHARED_CACHE" /mnt/cache
  become launcher
  cd /mnt/checkout
  make_network
  start_hosts
  start_mlflow
  local problem=team-islands/problem/problem.toml budget=(--islands 6 --seed 1 --epochs "$EPOCHS")

  say "ray up"
  ray get-auth-token --generate >/dev/null
  ray up --yes --disable-usage-stats $CLUSTER
  await 600 has_three_nodes || { tail -50 /mnt/head/tmp/ray/session_2*/logs/monitor.* && false; }

  say "ray submit"
  ray submit $CLUSTER deploy/submit.py -- solve $problem "${budget[@]}" --out calm
  MLFLOW_TRACKING_URI=http://${ADDRESS[launcher]}:5000 MLFLOW_DISABLE_TELEMETRY=true \
    mlflow runs describe --run-id "$(from_run calm mlflow_run_id)" | grep FINISHED

  say "ray job submit, through a tunnel to the head's job server"
  ssh -q -i ~/.ssh/team-islands -f -N -L 8265:127.0.0.1:8265 "islands@${ADDRESS[head]}"
  ray job submit --address http://127.0.0.1:8265 --runtime-env deploy/job.yaml \
    --working-dir examples/departments -- islands solve problem.toml "${budget[@]}" --out ~/job
  same_search job

  say "ray submit, and a worker's cable is pulled"
  ray submit $CLUSTER deploy/submit.py -- solve $problem "${budget[@]}" --out cut &
  local run=$!
  await 300 is_searching two
  ip link set to-two down
  wait $run
  same_search cut
  (($(from_run cut restarts) > 0))

  say "Three runs, one front and one history. The last lost $(from_run cut restarts) workers."
}

case ${1:-} in
--launcher) (($$ == 1)) && launcher "$2" ;;
--host) (($$ == 1)) && host "$2" ;;
*) outside "$@" ;;
esac
