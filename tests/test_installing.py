"""Installed away from the checkout, from a wheel or a git URL, the project works and has types."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest

from islands.packages import PACKAGES

ROOT = Path(__file__).parents[1]
PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, folder, monkeypatch):
    """Install into a new environment that has our dependencies, but not our copy of the project."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    venv.create(folder / "env")
    packages = next((folder / "env").glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "env" / "bin" / "python"
    run(python, *PIP, "install", *OFFLINE, "--ignore-installed", source, cwd=folder)
    assert str(packages) in run(python, "-c", "import islands; print(islands.__file__)", cwd=folder)
    shutil.copytree(ROOT / "examples" / "class", folder / "class")
    return python.with_name("islands")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, *PIP, "wheel", *OFFLINE, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_template_script_and_style(wheel):
    files = {
        file.relative_to(ROOT).as_posix()
        for package in PACKAGES
        for file in (ROOT / package).rglob("*")
        if file.suffix in (".jinja", ".js", ".css")
    }
    assert "islands/serve/page/page.html.jinja" in files
    with zipfile.ZipFile(wheel) as archive:
        assert files - set(archive.namelist()) == set()


def test_a_users_mypy_sees_the_types_in_the_wheel(wheel, tmp_path, monkeypatch):
    """mypy reads only the packages that have `py.typed`, and public types come from four."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    venv.create(tmp_path / "env")  # It has none of our dependencies, so mypy has little to read.
    with zipfile.ZipFile(wheel) as archive:
        assert "islands/py.typed" in archive.namelist()
        archive.extractall(next(tmp_path.glob("env/lib/*/site-packages")))
    expected = {
        'islands.solve("problem.toml")': "Result",
        'islands.solve("problem.toml").recommended': "int",  # from `tracking`
        'islands.load("problem.toml")': "Problem",  # from `problems`
        'islands.WorkFailed("cause")': "WorkFailed",  # from `cluster`
    }
    program = "\n".join(["import islands", *(f"reveal_type({each})" for each in expected)])
    mypy = (sys.executable, "-m", "mypy", "--python-executable", tmp_path / "env/bin/python")
    printed = run(*mypy, "-c", program, cwd=tmp_path)
    revealed = re.findall(r'Revealed type is "(?:\w+\.)*(.*)"', printed)
    assert dict(zip(expected, revealed, strict=True)) == expected


def test_the_wheel_solves_an_example_on_ray(wheel, tmp_path, monkeypatch):
    command = install(wheel, tmp_path, monkeypatch)
    flags = ("--epochs", "2", "--backend", "ray")
    printed = run(command, "solve", "class/problem.toml", *flags, cwd=tmp_path)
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
