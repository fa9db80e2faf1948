"""The child process that starts a private Ray, and removes it when the driver closes or dies.

It is a process of its own so that Ray's settings, signal handlers and forks stay out of the
driver, and so that something is left to tidy up after `kill -9`. It receives the number of cores,
and answers with Ray's address or with an error.

Only the control store and the raylet are started. Ray has no switch for leaving out the rest, so
this reaches below its public API. The dashboard is what asks cloud metadata services, and together
with the agents and monitors it is most of Ray's start-up time and memory.
"""

import contextlib
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from functools import partial
from typing import Any
from unittest.mock import patch

from cluster.child_process import ParentProcess

# A socket's path holds about 100 bytes, of which Ray adds 64.
_LONGEST_TEMP = 22
# The raylet insists on two agents, and waits for their ports unless it is told them. `cat` stands
# in, and ends with the raylet's pipe. Neither is ever called: there are no metrics (-1) and no
# runtime environments (1 is a port that no other user can open).
_WITHOUT_AGENTS = {
    "--dashboard_agent_command": "/bin/sh -c cat",
    "--runtime_env_agent_command": "/bin/sh -c cat",
    "--metrics-agent-port": "-1",
    "--metrics_export_port": "-1",
    "--dashboard_agent_listen_port": "-1",
    "--runtime_env_agent_port": "1",
}
_SETTINGS = {
    "enable_metrics_collection": False,
    "task_events_report_interval_ms": 0,
    "event_stats": False,
    # Otherwise connecting waits a second for idle workers to start, and the search stands still.
    "prestart_worker_first_driver": False,
    # An island of up to this many bytes goes in the call itself, at half the cost of the store.
    "max_direct_call_object_size": 1_000_000,
}


def short_folder() -> str:
    """A new folder that only this user can enter, with a path short enough for Ray's sockets."""
    temp = tempfile.gettempdir()
    fits = len(os.fsencode(temp)) <= _LONGEST_TEMP
    return tempfile.mkdtemp(prefix="islands", dir=temp if fits else "/tmp")


def start_node(folder: str, cores: int | None) -> Any:
    """Start the head node, with one CPU for each core that this process may use by default."""
    from ray._private import accelerators, node, parameter, services, utils

    start_process = services.start_ray_process

    def without_agents(command: list[str], *args: Any, **options: Any) -> Any:
        if command[0] == services.RAYLET_EXECUTABLE:  # The last of a repeated flag counts.
            command = command + [f"{flag}={value}" for flag, value in _WITHOUT_AGENTS.items()]
        return start_process(command, *args, **options)

    if cores is None:
        allowed = len(os.sched_getaffinity(0)) if sys.platform == "linux" else sys.maxsize
        cores = max(1, min(allowed, utils.get_num_cpus()))
    settings = parameter.RayParams(
        num_cpus=cores,
        temp_dir=folder,
        no_monitor=True,
        include_log_monitor=False,
        _system_config=_SETTINGS,
    )
    with (
        patch.object(services, "start_ray_process", without_agents),
        patch.object(node.Node, "start_api_server"),
        # Finding a TPU leads Ray to ask the cloud's metadata service about it.
        patch.object(accelerators, "get_all_accelerator_resource_names", list),
    ):
        return node.Node(settings, head=True, shutdown_at_exit=False, ray_init_cluster=True)


def kill_descendants(psutil: Any) -> None:
    """Kill Ray's processes, and wait a moment for them to go."""
    for child in psutil.Process().children():
        with contextlib.suppress(psutil.Error):
            child.suspend()  # Otherwise the raylet could start a worker after we list them.
    family = psutil.Process().children(recursive=True)
    for process in psutil.process_iter():  # A dead raylet's workers are still in our session.
        with contextlib.suppress(OSError):
            if os.getsid(process.pid) == os.getpid() != process.pid:
                family.append(process)
    for process in reversed(family):
        with contextlib.suppress(psutil.Error):
            process.kill()
    enough = time.monotonic() + 2
    for process in family:
        with contextlib.suppress(psutil.Error):
            while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < enough:
                time.sleep(0.005)
            process.wait(0)


def remove_everything(folder: str) -> None:
    """Kill all that this process started, delete its folder and exit. Nothing needs saving."""
    # Ray brings psutil. Until it is loaded, nothing has been started.
    if hasattr(psutil := sys.modules.get("psutil"), "wait_procs"):
        kill_descendants(psutil)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def main(driver: ParentProcess) -> None:
    """Start Ray, and keep it until the driver has gone or one of Ray's own processes dies."""
    # A service manager signals every process at once, and the driver still has results to write.
    signal.signal(signal.SIGTERM, lambda *_: None)
    cores = driver.receive()
    # Tidying up runs in the main thread, as a handler of SIGHUP, so that it interrupts Ray's
    # start-up. The signal is held back until there is a handler that knows the folder.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    driver.on_exit = partial(signal.pthread_kill, threading.get_ident(), signal.SIGHUP)
    folder = short_folder()
    signal.signal(signal.SIGHUP, lambda *_: remove_everything(folder))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGHUP])
    terminal = os.fdopen(os.dup(2), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    try:
        try:
            node = start_node(folder, cores)
        except Exception as error:
            driver.send({"error": f"{type(error).__name__}: {error}"})
            return
        driver.send({"address": node.gcs_address})
        while not (ended := node.dead_processes()):
            time.sleep(0.5)
        # Ray will end the driver in about a minute without any message, so the user is told here.
        print(f"The local Ray's {ended[0][0]} has died; the run ends.", file=terminal, flush=True)
    finally:
        remove_everything(folder)
