"""A cluster on loopback that is joined by its address, with nodes that come and go."""

import os
import socket
import subprocess
from contextlib import closing

import pytest
import ray
from ray.cluster_utils import Cluster

from cluster.ray_backend import joining
from cluster.ray_backend.private_ray import FOREIGN, PrivateRay
from cluster.ray_backend.ray_workers import RayWorkers
from cluster.ray_backend.session import RaySession
from cluster.workers import WorkFailed
from tests.cluster import toys
from tests.cluster.toys import Calls, drawn, draws, finish


@pytest.fixture(scope="module")
def address():
    """A head with one core, whose token is in the environment."""
    with closing(PrivateRay(cores=1)) as head, pytest.MonkeyPatch.context() as patch:
        for name in FOREIGN:
            patch.delenv(name, raising=False)
        for name, value in head.environment.items():
            patch.setenv(name, value)
        patch.setattr(ray._private.ray_constants, "ENABLE_RAY_CLUSTER", False)
        patch.setattr(ray._private.accelerators, "get_all_accelerator_resource_names", list)
        yield head.wait_for_address()


@pytest.fixture
def nodes(address):
    with RaySession(address):
        cluster = Cluster(shutdown_at_exit=False)
        cluster.head_node = ray._private.worker.global_worker.node
        try:
            yield cluster
        finally:
            for node in cluster.worker_nodes:
                node.kill_all_processes(check_alive=False, allow_graceful=True)


def nodes_used(workers):
    return set(finish(workers, dict.fromkeys(range(6), toys.node)).values())


def test_a_late_node_is_used_and_its_death_loses_nothing(nodes):
    from ray.autoscaler.v2.sdk import get_cluster_resource_state

    def demand():
        state = get_cluster_resource_state(ray._private.worker.global_worker.gcs_client)
        return sum(each.count for each in state.pending_resource_requests)

    with closing(RayWorkers(patience=2, packages=["cluster"])) as workers:
        workers.start(Calls(), most=8)
        assert len(nodes_used(workers)) == 1
        assert toys.eventually(lambda: demand() > 0), "an autoscaler would see no wish for more"

        late = nodes.add_node(wait=False, num_cpus=1)
        assert toys.eventually(lambda: len(nodes_used(workers)) == 2)
        assert workers.cores == 2

        workers.submit(draws(40, seconds=0.05))
        late.kill_all_processes(check_alive=False, allow_graceful=False)
        assert toys.gather(workers, 40) == drawn(40)
        assert toys.eventually(lambda: nodes_used(workers) and workers.restarts >= 1)
    assert toys.eventually(lambda: demand() == 0)


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A package that only the driver has. Workers will look in the current folder."""
    (tmp_path / "driver" / "seating").mkdir(parents=True)
    (tmp_path / "driver" / "seating" / "__init__.py").write_text("version = 2\n")
    monkeypatch.syspath_prepend(tmp_path / "driver")
    monkeypatch.chdir(tmp_path)
    return "seating"


@pytest.mark.parametrize(
    ("file", "complaint"),
    [
        ("other.py", "the package 'seating' is not installed"),
        ("seating.py", r"seating\.py hides the package 'seating'"),
        ("seating/__init__.py", "the package 'seating' in .* is another version"),
    ],
)
def test_a_worker_without_our_code_says_so_by_name(address, package, tmp_path, file, complaint):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("version = 1\n")
    with (
        RaySession(address),
        closing(RayWorkers(packages=[package])) as workers,
        pytest.raises(WorkFailed, match=f"On {socket.gethostname()}, .*{complaint}"),
    ):
        workers.start(Calls(), most=1)


def test_a_ray_that_is_already_connected_is_used_and_left(address):
    with RaySession(address):
        job = ray.get_runtime_context().get_job_id()
        with RaySession(None):
            assert ray.get_runtime_context().get_job_id() == job
        assert ray.is_initialized()
    assert not ray.is_initialized()


@pytest.mark.parametrize("token", ["0" * 64, None])
def test_a_wrong_or_missing_token_is_named(address, monkeypatch, tmp_path, token):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("RAY_AUTH_TOKEN")
    if token:
        monkeypatch.setenv("RAY_AUTH_TOKEN", token)
    with pytest.raises(WorkFailed, match=r"token .* is missing or wrong"):
        RaySession(address).open()
    assert not ray.is_initialized()
    assert os.listdir(tmp_path) == []


def test_a_client_with_tokens_off_is_told_to_turn_them_on(address, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_MODE", "disabled")
    with pytest.raises(WorkFailed, match=r"needs a token.* RAY_AUTH_MODE=token"):
        RaySession(address).open()


def test_an_unknown_authentication_mode_is_named(address, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_MODE", "off")
    with pytest.raises(WorkFailed, match="RAY_AUTH_MODE is 'off'"):
        RaySession(address).open()


def test_a_cluster_without_tokens_is_joined_as_the_refusal_advises(address, monkeypatch, tmp_path):
    start = subprocess.Popen

    def without_tokens(command, env, **options):
        return start(command, env=env | {"RAY_AUTH_MODE": "disabled"}, **options)

    with monkeypatch.context() as patch:
        patch.setattr(subprocess, "Popen", without_tokens)
        head = PrivateRay(cores=1)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("RAY_AUTH_TOKEN")
    with closing(head):
        open_address = head.wait_for_address()
        with pytest.raises(WorkFailed, match="without tokens, set RAY_AUTH_MODE=disabled"):
            RaySession(open_address).open()
        monkeypatch.setenv("RAY_AUTH_MODE", "disabled")
        with RaySession(open_address):
            assert ray.cluster_resources()["CPU"] == 1


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_with_no_cluster_is_a_failure_and_not_a_hang(address, monkeypatch, listening):
    monkeypatch.setattr(joining, "ANSWER_SECONDS", 1.0)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        with pytest.raises(WorkFailed, match="No Ray cluster answered at 127"):
            RaySession(f"127.0.0.1:{silent.getsockname()[1]}").open()


@pytest.mark.parametrize("wrong", ["localhost", "ray://localhost:1", "localhost:x", ":6379"])
def test_an_address_of_another_kind_is_explained(wrong):
    with pytest.raises(WorkFailed, match="HOST:PORT"):
        RaySession(wrong).open()
