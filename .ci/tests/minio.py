"""A MinIO server on loopback, with the flights in its bucket."""

import subprocess
import time
import urllib.request
from contextlib import contextmanager

import pyarrow.fs
from support import FLIGHTS, TOOLS, environment, free_port, start, wait_for

KEY, SECRET = "test-key-7Q2", "test-secret-9Xw4"


class Store:
    def __init__(self, port):
        self.port = port
        self.url = f"http://127.0.0.1:{port}"
        self.files = pyarrow.fs.S3FileSystem(
            access_key=KEY,
            secret_key=SECRET,
            endpoint_override=self.url,
            region="us-east-1",
            allow_bucket_creation=True,
        )
        self.variables = environment(
            AWS_ACCESS_KEY_ID=KEY, AWS_SECRET_ACCESS_KEY=SECRET, AWS_ENDPOINT_URL=self.url
        )

    def put(self, name, content):
        with self.files.open_output_stream(name, compression=None) as out:
            out.write(content)

    def get(self, name):
        with self.files.open_input_stream(name) as source:
            return source.read()

    def counts(self):
        """The bytes sent and the requests served so far."""
        with urllib.request.urlopen(f"{self.url}/minio/metrics/v3/api/requests") as page:
            lines = page.read().decode().splitlines()
        names = ["minio_api_requests_traffic_sent_bytes{", "minio_api_requests_total{"]
        return [sum(float(x.split()[-1]) for x in lines if x.startswith(name)) for name in names]

    def settled_counts(self):
        """A request is counted a moment after its answer."""
        time.sleep(0.5)
        return self.counts()

    def is_ready(self):
        try:
            urllib.request.urlopen(f"{self.url}/minio/health/cluster").close()
        except OSError:
            return False
        return True


@contextmanager
def serving(folder):
    port = free_port()
    settings = environment(
        HOME=folder,
        MINIO_ROOT_USER=KEY,
        MINIO_ROOT_PASSWORD=SECRET,
        MINIO_PROMETHEUS_AUTH_TYPE="public",
        MINIO_BROWSER="off",
        MINIO_UPDATE="off",
    )
    command = [TOOLS / "minio/bin/minio", "server", "--address", f"127.0.0.1:{port}", folder / "d"]
    server = start(command, settings, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        started = Store(port)
        wait_for(started.is_ready)
        started.files.create_dir("data")
        for path in FLIGHTS.rglob("*.parquet"):
            started.put(f"data/flights/{path.relative_to(FLIGHTS)}", path.read_bytes())
        yield started
    finally:
        server.terminate()
        server.wait()
