"""Real drivers that are killed while they write, or that write at the same time."""

import contextlib
import signal
import subprocess
import time

import psutil
import pyarrow.parquet
from support import FLIGHTS, LAUNCHER, job, results, start, wait_for

COUNT = {"command": "count", "input": FLIGHTS, "where": "month = 1", "method": "exact"}
JANUARY_FLIGHTS = 27_004


def has_draft(folder):
    for draft in folder.glob(".plusminus-*"):
        with contextlib.suppress(FileNotFoundError):
            if draft.stat().st_size > 0:
                return True
    return False


def freeze_while_writing(driver, folder):
    """Leave the driver stopped at a moment when it has begun a file and not finished it."""
    process = psutil.Process(driver.pid)
    while driver.poll() is None:
        if has_draft(folder):
            driver.send_signal(signal.SIGSTOP)
            wait_for(lambda: process.status() == psutil.STATUS_STOPPED)
            if has_draft(folder):
                return
            driver.send_signal(signal.SIGCONT)
        time.sleep(0.0005)
    raise AssertionError("the driver was never seen writing")


def test_a_driver_killed_while_writing_leaves_each_output_old_or_whole(tmp_path):
    outputs = [tmp_path / f"{number}.json" for number in range(20)]
    for output in outputs:
        output.write_text("earlier")
    # A long name makes each file take a while to write.
    defaults = {**COUNT, "name": "x" * 2_000_000}
    file = job(tmp_path, defaults, [{"output": output} for output in outputs])
    driver = start([LAUNCHER, "run", file], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        freeze_while_writing(driver, tmp_path)
    finally:
        driver.kill()
        driver.wait()
    texts = [output.read_text() for output in outputs]
    assert "earlier" in texts
    for text in texts:
        assert text == "earlier" or results(text)[0]["estimate"] == JANUARY_FLIGHTS


def test_two_drivers_at_once_keep_one_row_for_each_name_and_run_key(tmp_path):
    history = tmp_path / "history"
    keys = [f"day-{number}" for number in range(4)]
    entries = [{"name": name, "run-key": key} for key in keys for name in ["a", "b"]]
    file = job(tmp_path, {**COUNT, "history": history, "seed": 1}, entries * 3)
    drivers = [start([LAUNCHER, "run", file], stdout=subprocess.DEVNULL) for _ in range(2)]
    try:
        assert [driver.wait(300) for driver in drivers] == [0, 0]
    finally:
        for driver in drivers:
            driver.kill()
    rows = pyarrow.parquet.read_table(history).to_pylist()
    assert sorted((row["name"], row["runKey"], row["estimate"]) for row in rows) == [
        (name, key, JANUARY_FLIGHTS) for name in ["a", "b"] for key in keys
    ]
