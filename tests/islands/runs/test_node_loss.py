"""A whole run on a cluster that loses a node."""

from contextlib import suppress

import ray

from cluster.ray_backend import ray_workers
from tests.cluster.ray_backend.test_nodes import address, nodes  # noqa: F401 - fixtures
from tests.cluster.toys import eventually
from tests.islands.commands import CLASS, SEARCH, command, findings, summary


def power_off(node):
    """Actors outlive their raylet for a moment, which is enough to finish a short run."""
    import psutil  # comes with Ray

    (raylet,) = node.all_processes["raylet"]
    for process in psutil.Process(raylet.process.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    node.kill_all_processes(check_alive=False, allow_graceful=False)


def test_a_lost_node_changes_only_restarts(
    address,  # noqa: F811
    nodes,  # noqa: F811
    here,
    undisturbed,
    after_epoch,
    monkeypatch,
):
    monkeypatch.setattr(ray_workers, "STRAGGLER_SECONDS", 120)  # begin with both nodes at work
    node = nodes.add_node(wait=False, num_cpus=1)
    assert eventually(lambda: ray.cluster_resources().get("CPU") == 2)
    after_epoch({2: lambda: power_off(node)})
    command("solve", CLASS, *SEARCH, "--no-mlflow", "--address", address, "--patience", 2)
    assert findings("run") == findings(undisturbed)
    assert summary("run")["restarts"] >= 1
    assert address not in (here / "run" / "run.json").read_text()
