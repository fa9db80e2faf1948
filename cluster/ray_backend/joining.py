"""Checks on a cluster's address, made first because Ray retries a wrong one for minutes."""

import os
import socket
import threading
from concurrent.futures import Future

from cluster.workers import WorkFailed

ANSWER_SECONDS = 15.0

_ON_A_NODE = "Run the command on a node of the cluster, or send it there with `ray job submit`."
_TOKEN_PLACES = (
    "in RAY_AUTH_TOKEN, in the file named by RAY_AUTH_TOKEN_PATH, or in ~/.ray/auth_token"
)


def is_loopback(address: str) -> bool:
    """Whether HOST:PORT names this machine in a way that needs no network."""
    return address.rpartition(":")[0] in ("localhost", "127.0.0.1", "[::1]")


def checked_address(address: str) -> str:
    """The HOST:PORT of a cluster that answers, accepts our token and has a node on this machine."""
    from ray._private import services

    if (mode := os.environ.get("RAY_AUTH_MODE", "")).lower() not in ("", "token", "disabled"):
        raise WorkFailed(f"RAY_AUTH_MODE is {mode!r}. Set it to 'token' or 'disabled'.")
    if address == "auto":
        try:
            address = services.get_ray_address_from_environment(address, None)
        except ConnectionError as error:
            raise WorkFailed(f"No Ray cluster runs on this machine. {_ON_A_NODE}") from error
    host, _, port = address.rpartition(":")
    if "://" in address or not host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise WorkFailed(
            f"The Ray address {address!r} is not 'auto' or the head's HOST:PORT "
            f"(the port is usually 6379). {_ON_A_NODE}"
        )
    # This needs a thread, as neither a name look-up nor Ray's client can be given a deadline.
    outcome: Future[None] = Future()

    def ask() -> None:
        try:
            _check_cluster(address, host.strip("[]"), int(port))
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    try:
        outcome.result(ANSWER_SECONDS)
    except TimeoutError:
        raise WorkFailed(
            f"No Ray cluster answered at {address} within {ANSWER_SECONDS:g} seconds."
        ) from None
    return address


def _check_cluster(address: str, host: str, port: int) -> None:
    import grpc
    from ray._private import gcs_utils, services
    from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled
    from ray._raylet import GcsClient  # type: ignore[attr-defined]
    from ray.exceptions import AuthenticationError, RayError

    try:
        socket.create_connection((host, port), ANSWER_SECONDS).close()
        ensure_token_if_auth_enabled(create_token_if_missing=False)
        # Ray's own client would go on calling a server that is not Ray's, long after we give up.
        with gcs_utils.create_gcs_channel(address) as channel:
            grpc.channel_ready_future(channel).result(ANSWER_SECONDS)
        nodes = GcsClient(address=address).get_all_node_info(timeout=ANSWER_SECONDS)
    except AuthenticationError as error:
        raise WorkFailed(_token_advice(address)) from error
    except grpc.FutureTimeoutError as error:
        raise TimeoutError from error
    except (OSError, RayError) as error:
        raise WorkFailed(f"No Ray cluster answered at {address}: {error}") from error
    if not services.find_node_ids() & {node.hex() for node in nodes}:
        raise WorkFailed(f"This machine is not part of the Ray cluster at {address}. {_ON_A_NODE}")


def _token_advice(address: str) -> str:
    from ray._private.authentication.authentication_utils import is_token_auth_enabled

    if is_token_auth_enabled():
        return (
            f"The token for the Ray cluster at {address} is missing or wrong. Give the cluster's "
            f"token {_TOKEN_PLACES}. If the cluster runs without tokens, set "
            "RAY_AUTH_MODE=disabled."
        )
    return (
        f"The Ray cluster at {address} needs a token, but tokens are off here. Set "
        f"RAY_AUTH_MODE=token, and give the cluster's token {_TOKEN_PLACES}."
    )
