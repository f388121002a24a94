"""What the system tests share: paths, running commands, and checking results."""

import json
import os
import socket
import subprocess
import time
from pathlib import Path

import jsonschema
import pyspark

ROOT = Path(__file__).resolve().parents[2]
TOOLS = Path(os.environ["PLUSMINUS_TOOLS"])
JAR = ROOT / "target" / "plusminus.jar"
LAUNCHER = ROOT / "jobs" / "plusminus"
FLIGHTS = ROOT / "data-samples" / "flights"
SPARK = Path(pyspark.__file__).parent
SCHEMA = json.loads((ROOT / "docs" / "result.schema.json").read_text())
DELAY = ["mean", "--input", FLIGHTS, "--column", "arr_delay", "--within", "2", "--seed", "1"]
SAME = ["estimate", "lower", "upper", "sampleSize", "sampling", "queries"]
NO_UI = ["--conf", "spark.ui.enabled=false"]

# No client of S3 is to look for credentials anywhere but in what a test gives it.
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"


def environment(**more):
    base = {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_HOME": SPARK, "PLUSMINUS_ARCHIVE": "off"}
    return {**os.environ, **{key: str(value) for key, value in {**base, **more}.items()}}


def start(command, env=None, **options):
    return subprocess.Popen([str(word) for word in command], env=env or environment(), **options)


def run(command, code=0, env=None, timeout=400, **options):
    """Run a command to its end, and check its exit code."""
    done = subprocess.run(
        [str(word) for word in command],
        env=env or environment(),
        capture_output=True,
        text=True,
        timeout=timeout,
        **options,
    )
    assert done.returncode == code, done.stdout[-4000:] + done.stderr[-6000:]
    return done


def results(text):
    """Parse lines of JSON, each of which must fit the published schema."""
    lines = [json.loads(line) for line in text.splitlines()]
    for line in lines:
        jsonschema.validate(line, SCHEMA)
    return lines


def job(folder, defaults, estimates):
    path = folder / "job.json"
    path.write_text(json.dumps({"defaults": defaults, "estimates": estimates}, default=str))
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.05)
    return value


def delay_of(path):
    return [path if word == FLIGHTS else word for word in DELAY]
