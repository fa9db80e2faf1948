"""A whole run on a cluster that loses a node."""

import ray

from tests.cluster.test_nodes import address, nodes  # noqa: F401 - fixtures
from tests.cluster.toys import eventually
from tests.islands.commands import CLASS, SEARCH, command, findings, summary


def test_a_lost_node_changes_only_restarts(address, nodes, here, undisturbed, after_epoch):  # noqa: F811
    node = nodes.add_node(wait=False, num_cpus=1)
    assert eventually(lambda: ray.cluster_resources().get("CPU") == 2)
    after_epoch({2: lambda: node.kill_all_processes(check_alive=False, allow_graceful=False)})
    command("solve", CLASS, *SEARCH, "--no-mlflow", "--address", address, "--patience", 2)
    assert findings("run") == findings(undisturbed)
    assert summary("run")["restarts"] >= 1
    assert address not in (here / "run" / "run.json").read_text()
