"""MinIO behind a proxy that throttles, resets, stalls and hangs."""

import json
import random
import signal
import subprocess

import pytest
from proxy import Proxy
from support import LAUNCHER, SAME, delay_of, job, results, run, start, wait_for

STORED = delay_of("s3a://data/flights")


@pytest.fixture
def proxy(store):
    with Proxy(store.port) as started:
        started.variables = {**store.variables, "AWS_ENDPOINT_URL": started.url}
        yield started
        started.shutdown()


def faults(number):
    """Footers are among the first reads, and pages among the later ones."""
    kinds = {3: "throttle", 7: "reset"}
    return "slow" if number == 40 else kinds.get(number % 23)


def test_faults_do_not_change_the_answer_for_a_seed(store, proxy, local_delay, tmp_path):
    numbers = random.Random(1)
    text = tmp_path / "faults.csv"
    text.write_text("x\n" + "".join(f"{numbers.random():.6f}\n" for _ in range(400_000)))
    store.put("data/faults.csv", text.read_bytes())
    of_text = {"column": "x", "within": 0.01, "sampling": "blocks"}
    entries = [
        {"input": "s3a://data/flights", "column": "arr_delay", "within": 2},
        {"input": "s3a://data/faults.csv", **of_text},
        {"input": text, **of_text},
    ]
    proxy.fault = faults
    command = [LAUNCHER, "run", job(tmp_path, {"command": "mean", "seed": 1}, entries), "--json"]
    pages, ranges, local_ranges = results(run(command, env=proxy.variables).stdout)

    assert [pages[name] for name in SAME] == [local_delay[name] for name in SAME]
    assert [ranges[name] for name in SAME] == [local_ranges[name] for name in SAME]
    assert set(proxy.given) == {"throttle", "reset", "slow"}
    assert proxy.most_waiting > 8


def test_a_small_pool_of_connections_is_enough(proxy, local_delay):
    pool = ["fs.s3a.connection.maximum=6", "fs.s3a.connection.acquisition.timeout=15s"]
    command = [LAUNCHER, *STORED, "--json", *(f"--option={option}" for option in pool)]
    (result,) = results(run(command, env=proxy.variables).stdout)

    assert [result[name] for name in SAME] == [local_delay[name] for name in SAME]
    assert 2 < proxy.most_waiting <= 6


def test_a_timeout_ends_the_requests_in_flight_and_the_session_goes_on(proxy, tmp_path):
    """The second entry keeps the process alive, so only the timeout can have closed the sockets."""
    proxy.fault = lambda number: "hang" if number > 40 else None
    stored = {"input": "s3a://data/flights", "column": "arr_delay", "within": 2, "timeout": "35s"}
    endless = {"command": "sql", "query": "select sum(hash(id)) from range(1e13)", "within": 1}
    command = [LAUNCHER, "run", job(tmp_path, {}, [{"command": "mean", **stored}, endless])]
    with start([*command, "--json"], proxy.variables, stdout=subprocess.PIPE) as process:
        try:
            result = json.loads(process.stdout.readline())
            assert result["status"] == "budget-exhausted"
            assert "hang" in proxy.given
            wait_for(lambda: proxy.waiting == 0, 30)
            assert process.poll() is None
        finally:
            process.kill()


def test_ctrl_c_ends_the_requests_in_flight(proxy):
    proxy.fault = lambda number: "hang" if number > 40 else None
    with start([LAUNCHER, *STORED], proxy.variables, preexec_fn=heed_interrupts) as process:
        try:
            wait_for(lambda: "hang" in proxy.given)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
            wait_for(lambda: proxy.waiting == 0, 30)
        finally:
            process.kill()


def heed_interrupts():
    """A job in the background inherits a SIGINT that is ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
