"""The files in deploy/ against their schemas, and against the project. Nothing is launched."""

import json
import re
import shlex
import subprocess
import sys
import tomllib
from importlib.resources import files
from pathlib import Path

import jsonschema
import kubernetes_validate
import pytest
import yaml

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
LAUNCHERS = ["own-machines.yaml", "aws.yaml"]
PINS = dict(re.findall(r"(?m)^(\S+)==(\S+)$", (ROOT / "constraints.txt").read_text()))


def read(name):
    return yaml.safe_load((DEPLOY / name).read_text())


def only(required=(), **fields):
    return {
        "type": "object",
        "properties": fields,
        "required": list(required),
        "additionalProperties": False,
    }


# KubeRay's CRD is in no Python package. These are the fields that we use, as its API reference
# gives them. A field that is new to the manifest has to be looked up there and added here.
TEXT, WHOLE, FLAG, POD = ({"type": kind} for kind in ("string", "integer", "boolean", "object"))
START = {"type": "object", "additionalProperties": TEXT}
RAYJOB_SPEC = only(
    ["entrypoint", "rayClusterSpec"],
    entrypoint=TEXT,
    runtimeEnvYAML=TEXT,
    shutdownAfterJobFinishes=FLAG,
    ttlSecondsAfterFinished=WHOLE,
    rayClusterSpec=only(
        ["headGroupSpec", "rayVersion", "authOptions"],
        rayVersion=TEXT,
        authOptions=only(["mode"], mode={"const": "token"}),
        enableInTreeAutoscaling=FLAG,
        headGroupSpec=only(["template"], rayStartParams=START, template=POD),
        workerGroupSpecs={
            "type": "array",
            "items": only(
                ["groupName", "template", "minReplicas", "maxReplicas"],
                groupName=TEXT,
                replicas=WHOLE,
                minReplicas=WHOLE,
                maxReplicas=WHOLE,
                rayStartParams=START,
                template=POD,
            ),
        },
    ),
)


@pytest.mark.parametrize("name", LAUNCHERS)
def test_launcher_files_fit_rays_schema_and_use_none_of_its_default_commands(name):
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = prepare_config(read(name))
    validate_config(config)
    assert config["auth_mode"] == "token"
    commands = [line for key, lines in config.items() if key.endswith("commands") for line in lines]
    assert not re.search(r"ray stop|0\.0\.0\.0|https?://", "\n".join(commands))
    subprocess.run(["bash", "-n"], input="\n".join(commands), text=True, check=True)
    assert all((ROOT / path).exists() or path == "dist" for path in config["file_mounts"].values())


@pytest.mark.parametrize("name", LAUNCHERS)
def test_launcher_files_start_ray_with_options_that_it_has(name):
    from ray.scripts.scripts import start

    config = read(name)
    commands = " ".join(config["head_start_ray_commands"] + config["worker_start_ray_commands"])
    assert set(re.findall(r"--[a-z-]+", commands)) <= {o for p in start.params for o in p.opts}


@pytest.mark.parametrize("name", LAUNCHERS)
def test_a_late_worker_installs_the_same_ray_as_the_head(name):
    config = read(name)
    (pins,) = (there for there, here in config["file_mounts"].items() if here == "constraints.txt")
    commands = [line for key, lines in config.items() if key.endswith("commands") for line in lines]
    installs = [line for line in commands if "pip install" in line and "--no-deps" not in line]
    assert installs
    assert all(f"--constraint {pins} " in line for line in installs)
    assert re.fullmatch(r"\d+\.\d+\.\d+", PINS["ray"])


def test_runtime_environments_are_ones_that_ray_accepts():
    from ray.runtime_env import RuntimeEnv

    for given in (read("job.yaml"), yaml.safe_load(read("rayjob.yaml")["spec"]["runtimeEnvYAML"])):
        assert given.keys() <= RuntimeEnv.known_fields
        assert RuntimeEnv(**given).env_vars() == given["env_vars"]


def test_the_rayjob_has_kuberays_fields_and_valid_pods():
    job = read("rayjob.yaml")
    assert (job["apiVersion"], job["kind"]) == ("ray.io/v1", "RayJob")
    jsonschema.validate(job["spec"], RAYJOB_SPEC)
    cluster = job["spec"]["rayClusterSpec"]
    assert cluster["rayVersion"] == PINS["ray"]
    for group in (cluster["headGroupSpec"], *cluster["workerGroupSpecs"]):
        pod = {"apiVersion": "v1", "kind": "Pod", "metadata": job["metadata"]} | group["template"]
        kubernetes_validate.validate(pod, "1.34", strict=True)


def test_the_mlflow_service_fits_the_compose_schema_and_is_published_on_loopback():
    schema = files("check_jsonschema") / "builtin_schemas" / "vendor" / "compose-spec.json"
    compose = read("mlflow.compose.yaml")
    jsonschema.validate(compose, json.loads(schema.read_text()))
    service = compose["services"]["mlflow"]
    assert (DEPLOY / service["build"]["context"] / service["build"]["dockerfile"]).is_file()
    assert all(port.startswith("127.0.0.1:") for port in service["ports"])


def test_the_dockerfile_copies_all_that_the_wheel_needs_and_compiles_as_its_user():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    text = (DEPLOY / "Dockerfile").read_text()
    copied = {path for line in re.findall(r"(?m)^COPY (\w.*) \S+$", text) for path in line.split()}
    assert copied >= {*packages, "pyproject.toml", project["project"]["readme"]}
    assert all((ROOT / path).exists() for path in copied)
    assert "constraints.txt" in copied
    assert re.search(r"pip install .*--constraint \S*constraints.txt", text)
    assert text.index("ISLANDS_CACHE_DIR") < text.index("USER") < text.index("RUN islands compile")


def test_the_entry_script_is_the_command_and_has_the_options_that_the_files_use():
    command = [sys.executable, str(DEPLOY / "submit.py"), "solve", "--help"]
    plain = {"PYTHONPATH": str(ROOT), "COLUMNS": "200", "TERM": "dumb"}
    usage = subprocess.run(command, env=plain, capture_output=True, text=True, check=True).stdout
    used = shlex.split(read("rayjob.yaml")["spec"]["entrypoint"])
    assert used[:2] == ["islands", "solve"]
    assert all(word in usage for word in used if word.startswith("--"))
