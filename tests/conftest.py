"""Keeps tests from touching the user's own MLflow store or Ray cluster."""

import pytest


@pytest.fixture(autouse=True)
def _own_surroundings(monkeypatch):
    mlflow = ("TRACKING_URI", "EXPERIMENT_NAME", "EXPERIMENT_ID", "RUN_ID")
    for name in (*(f"MLFLOW_{name}" for name in mlflow), "RAY_ADDRESS", "RAY_API_SERVER_ADDRESS"):
        monkeypatch.delenv(name, raising=False)
