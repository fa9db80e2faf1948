"""Keeps tests from touching the user's own MLflow store or Ray cluster."""

import pytest


@pytest.fixture(autouse=True)
def _own_surroundings(monkeypatch):
    for name in ("MLFLOW_TRACKING_URI", "RAY_ADDRESS", "RAY_API_SERVER_ADDRESS"):
        monkeypatch.delenv(name, raising=False)
