"""A local Ray for this process alone, which listens on loopback and contacts no other host."""

import os
import secrets
import sys
import time

from cluster.child_process import ChildProcess
from cluster.workers import WorkFailed

START_SECONDS = 120.0

LOOPBACK = {
    # Despite its name this holds on Linux too. Without it Ray finds its address by routing to a
    # public one, and listens on every interface.
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}

# Older releases hide the GPUs from workers that ask for none, and print a warning about it.
GPUS_VISIBLE = {"RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0"}

# Settings meant for some other cluster, which would lead a private Ray to it.
FOREIGN = (
    "RAY_ADDRESS",
    "RAY_API_SERVER_ADDRESS",
    "RAY_AUTH_TOKEN_PATH",
    "RAY_ENABLE_K8S_TOKEN_AUTH",
    "RAY_GCS_SERVER_PORT",
    "RAY_JOB_CONFIG_JSON_ENV_VAR",
    "RAY_OVERRIDE_RESOURCES",
    "RAY_REDIS_ADDRESS",
    "RAY_RUNTIME_ENV_HOOK",
)


class PrivateRay:
    """Starts a local Ray in the background, so that the driver can import Ray meanwhile."""

    def __init__(self, cores: int | None) -> None:
        if os.name != "posix":
            raise WorkFailed("A local Ray needs Linux or macOS. Use the inline back end, or WSL.")
        # The token keeps this machine's other users out, and is never written to a file. Ray checks
        # it only in token mode, which older releases and the user's environment may have off.
        self.authentication = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
        self.environment = LOOPBACK | GPUS_VISIBLE | self.authentication
        inherited = {name: value for name, value in os.environ.items() if name not in FOREIGN}
        # Workers import what the driver would.
        inherited["PYTHONPATH"] = os.pathsep.join(os.path.abspath(place) for place in sys.path)
        self._supervisor = ChildProcess(
            "cluster.ray_backend.ray_supervisor",
            environment=inherited | self.environment,
            new_session=True,  # The supervisor finds Ray's processes by their session.
        )
        self._supervisor.send(cores or None)
        self._began = time.monotonic()
        self._answer: dict[str, str] | None = None

    def is_starting(self) -> bool:
        """Whether `wait_for_address` would have to wait."""
        return self._listen(0.0) is None and self._seconds_left() > 0

    def wait_for_address(self) -> str:
        """Wait until Ray is up, and give its HOST:PORT."""
        answer = self._listen(self._seconds_left())
        if answer is None:
            raise WorkFailed(f"A local Ray did not start within {START_SECONDS:g} seconds.")
        if "error" in answer:
            raise WorkFailed(f"A local Ray could not start: {answer['error']}")
        return answer["address"]

    def close(self) -> None:
        """End Ray's processes and delete its files."""
        self._supervisor.close(grace=10)

    def _seconds_left(self) -> float:
        return max(0.0, self._began + START_SECONDS - time.monotonic())

    def _listen(self, timeout: float) -> dict[str, str] | None:
        """The supervisor's one answer, or None if it has not come by then."""
        if self._answer is None:
            try:
                self._answer = self._supervisor.receive(timeout)
            except TimeoutError:
                return None
            except EOFError:
                self._answer = {"error": "its process ended"}
        return self._answer
