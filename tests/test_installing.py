"""Installed away from the checkout, from a wheel or from a git URL, the command works."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(source, folder, monkeypatch):
    """Into a new environment that borrows our dependencies, but not our copy of the project."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    venv.create(folder / "env")
    packages = next((folder / "env").glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "env" / "bin" / "python"
    run(python, *PIP, "install", *OFFLINE, "--ignore-installed", source, cwd=folder)
    assert str(packages) in run(python, "-c", "import islands; print(islands.__file__)", cwd=folder)
    shutil.copytree(ROOT / "examples" / "class", folder / "class")
    return python.with_name("islands")


def test_the_wheel_solves_an_example_on_ray(tmp_path, monkeypatch):
    run(sys.executable, *PIP, "wheel", *OFFLINE, ROOT, cwd=tmp_path)
    command = install(next(tmp_path.glob("*.whl")), tmp_path, monkeypatch)
    printed = run(command, "solve", "class/problem.toml", "--epochs", "2", cwd=tmp_path)
    assert "recommended" in printed
    assert (tmp_path / "run" / "report.html").stat().st_size > 10_000
    assert (tmp_path / "mlflow.db").exists()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this copy is not a git checkout")
def test_an_install_from_a_git_url_reads_an_example(tmp_path, monkeypatch):
    command = install(f"git+{ROOT.as_uri()}", tmp_path, monkeypatch)
    assert "30 people" in run(command, "check", "class/problem.toml", cwd=tmp_path)


def test_the_lowest_versions_that_are_tested_are_the_lowest_that_are_allowed():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    allowed = dict(re.findall(r"(?m)^([\w-]+)\S*?>=([\d.]+)", "\n".join(needs)))
    pins = (ROOT / "constraints-lowest.txt").read_text()
    assert dict(re.findall(r"(?m)^(\S+)==(\S+)$", pins)) == allowed
