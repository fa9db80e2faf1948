"""A private Ray, seen from outside a driver that has no special settings."""

import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from tests.cluster import toys

ROOT = Path(__file__).parents[3]
linux = pytest.mark.skipif(sys.platform != "linux", reason="looks at processes as Linux shows them")

WORK = """
from cluster.ray_backend.session import RaySession
from tests.cluster.toys import Calls, finish

def in_worker(task):
    from cluster.ray_backend.ray_workers import RayWorkers
    workers = RayWorkers(packages=["cluster"])
    workers.start(Calls(), most=2)
    return workers, finish(workers, {0: task})[0]

def tell_what_runs():
    import ray, psutil
    print(ray._private.worker.global_worker.node.temp_dir)
    print(*(each.pid for each in psutil.Process().children(recursive=True)), flush=True)
"""


@pytest.fixture
def drive(tmp_path):
    """Starts a script in an empty folder, with an empty home and a long temporary path."""
    home, work, temp = tmp_path / "home", tmp_path / "work", tmp_path / ("long" * 30)
    for folder in (home, work, temp):
        folder.mkdir()
    plain = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    plain |= {"HOME": str(home), "TMPDIR": str(temp), "PYTHONPATH": str(ROOT)}
    started = []

    def start(script, wrapper=(), environment=None):
        (tmp_path / "driver.py").write_text(WORK + textwrap.dedent(script))
        command = [*wrapper, sys.executable, str(tmp_path / "driver.py")]
        environment = plain | (environment or {})
        started.append(
            subprocess.Popen(command, env=environment, cwd=work, stdout=subprocess.PIPE, text=True)
        )
        return started[-1]

    yield start
    for driver in started:
        driver.kill()
        driver.communicate()
    assert os.listdir(home) == os.listdir(temp) == []


def output(driver):
    printed = driver.communicate(timeout=120)[0]
    assert driver.returncode == 0
    return printed


def nothing_is_left(folder, numbers):
    return not os.path.exists(folder) and not any(map(toys.is_running, map(int, numbers.split())))


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_every_address_used_is_loopback_even_if_ray_was_imported_first(drive, tmp_path):
    trace = tmp_path / "trace"
    calls = "trace=connect,bind,sendto,sendmsg,sendmmsg"
    strace = ["strace", "-f", "-qq", "--seccomp-bpf", "-s0", "-e", calls, "-o", str(trace)]
    script = """
        import ray
        with RaySession(None, cores=2):
            assert in_worker(lambda data: 42)[1] == 42
        print("closed", flush=True)
    """
    # strace may never exit, if a process that it follows is killed while it is being suspended.
    printed = drive(script, wrapper=strace).stdout
    assert select.select([printed], [], [], 120)[0]
    assert printed.readline() == "closed\n"
    used = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]*)"', trace.read_text())
    assert used
    assert set(used) <= {"127.0.0.1", "::ffff:127.0.0.1", "::1"}
    assert "htons(53)" not in trace.read_text()


# Asks the control store for its nodes, and says how that went.
CLIENT = """
import sys
from ray._raylet import GcsClient
from ray.exceptions import AuthenticationError
try:
    GcsClient(address=sys.argv[1]).get_all_node_info(timeout=30)
    print("served")
except AuthenticationError:
    print("refused")
"""


@pytest.mark.parametrize(
    "environment",
    [{}, {"RAY_AUTH_MODE": "disabled", "RAY_ENABLE_K8S_TOKEN_AUTH": "true"}],
    ids=["Ray's default", "another cluster's settings"],
)
def test_a_client_without_the_token_is_refused_whatever_the_environment(drive, environment):
    script = f"""
        import os, subprocess, sys, warnings, ray
        from ray._private.authentication.authentication_utils import is_token_auth_enabled
        warnings.simplefilter("error", FutureWarning)
        before = is_token_auth_enabled(), dict(os.environ)
        with RaySession(None, cores=1):
            assert in_worker(lambda data: 42)[1] == 42
            client = [sys.executable, "-c", {CLIENT!r}, ray.get_runtime_context().gcs_address]
            no_token = {{"RAY_AUTH_MODE": "disabled", "RAY_ENABLE_K8S_TOKEN_AUTH": "false"}}
            subprocess.run(client, env=os.environ | no_token)
        assert (is_token_auth_enabled(), dict(os.environ)) == before
    """
    assert output(drive(script, environment=environment)).split()[-1] == "refused"


@linux
def test_the_driver_is_left_as_it_was_and_nothing_remains(drive, tmp_path):
    script = """
        import os, signal, time
        caught = []
        signal.signal(signal.SIGTERM, lambda *_: caught.append(1))
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        before = dict(os.environ), os.getpgrp()
        for _ in range(2):
            with RaySession(None):
                workers, seen = in_worker(lambda data: dict(os.environ))
                assert workers.cores == 1
                assert all(seen[name] == os.environ[name] for name in ("HOME", "XDG_CACHE_HOME"))
                assert (dict(os.environ), os.getpgrp()) == before
                os.kill(os.getpid(), signal.SIGTERM)
                tell_what_runs()
            os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(0.1)
        assert len(caught) == 4 and (dict(os.environ), os.getpgrp()) == before
    """
    # A file that the driver does not import must not hide a package from its workers either.
    (tmp_path / "work" / "cluster.py").write_text("raise ImportError")
    with socket.create_server(("127.0.0.1", 0)) as other:
        other.setblocking(False)
        environment = {
            "RAY_ADDRESS": f"127.0.0.1:{other.getsockname()[1]}",
            "XDG_CACHE_HOME": str(tmp_path / "cache"),
        }
        lines = output(drive(script, environment=environment)).splitlines()
        with pytest.raises(BlockingIOError):
            other.accept()
    assert nothing_is_left(*lines[:2])
    assert nothing_is_left(*lines[2:])


def test_nothing_remains_after_the_driver_is_killed(drive):
    script = """
        from tests.cluster.toys import freeze, hang
        with RaySession(None, cores=2):
            workers, _ = in_worker(lambda data: 0)
            workers.submit({0: hang, 1: freeze})
            workers.collect(0.2)
            tell_what_runs()
            workers.collect(100)
    """
    driver = drive(script)
    folder, numbers = driver.stdout.readline().strip(), driver.stdout.readline()
    assert os.path.isdir(folder)
    assert len(numbers.split()) >= 5
    driver.send_signal(signal.SIGKILL)
    assert toys.eventually(lambda: nothing_is_left(folder, numbers))


def test_the_death_of_ray_itself_is_reported(drive, capfd):
    script = """
        import ray, psutil, time
        with RaySession(None, cores=1):
            tell_what_runs()
            for process in psutil.Process().children(recursive=True):
                if process.name() == "raylet":
                    process.kill()
                    time.sleep(100)
    """
    driver = drive(script)
    folder, numbers = driver.stdout.readline().strip(), driver.stdout.readline()
    assert toys.eventually(lambda: not os.path.exists(folder))
    assert not any(map(toys.is_running, map(int, numbers.split()[1:])))  # all but the supervisor
    assert "The local Ray's raylet has died" in capfd.readouterr().err


def test_ctrl_c_during_start_up_leaves_no_process(drive):
    script = """
        import ray, psutil, os, signal, threading, time
        signal.signal(signal.SIGINT, signal.default_int_handler)

        def interrupt():
            while len(family := psutil.Process().children(recursive=True)) < 2:
                time.sleep(0.01)
            print(*(each.pid for each in family), flush=True)
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=interrupt).start()
        try:
            with RaySession(None):
                time.sleep(100)
        except KeyboardInterrupt:
            assert not ray.is_initialized()
    """
    numbers = output(drive(script)).split()
    assert len(numbers) >= 2
    assert not any(toys.is_running(int(number)) for number in numbers)


def test_classes_from_the_main_script_and_its_neighbours_reach_workers(drive, tmp_path):
    (tmp_path / "neighbour.py").write_text("def double(x):\n    return 2 * x\n")
    script = """
        import neighbour

        class Mine:
            def __call__(self, data):
                self.value = neighbour.double(21)
                return self

        with RaySession(None, cores=1):
            result = in_worker(Mine())[1]
        print(type(result) is Mine, result.value)
    """
    assert output(drive(script)) == "True 42\n"


def test_inline_workers_never_import_ray(drive):
    script = """
        import sys
        from cluster.inline import InlineWorkers
        workers = InlineWorkers()
        workers.start(Calls(3), most=1)
        print(finish(workers, {0: lambda data: data}), "ray" in sys.modules)
    """
    assert output(drive(script)) == "{0: 3} False\n"
