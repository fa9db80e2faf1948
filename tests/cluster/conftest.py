from contextlib import closing

import pytest

from cluster.ray_backend.session import RaySession


@pytest.fixture(scope="module")
def session():
    with RaySession(None, cores=2):
        yield


@pytest.fixture
def ray_workers(session):
    from cluster.ray_backend.ray_workers import RayWorkers

    with closing(RayWorkers()) as workers:
        yield workers
