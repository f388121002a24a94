"""Inputs and outputs on MinIO, with the server's own counts of bytes and requests."""

import gzip
import io
import random

import pyarrow.fs
import pyarrow.parquet as pq
import pytest
from minio import KEY, SECRET
from support import (
    FLIGHTS,
    JAR,
    LAUNCHER,
    NO_UI,
    ROOT,
    SAME,
    SPARK,
    delay_of,
    environment,
    job,
    results,
    run,
)


def counted(store, arguments):
    """Run an estimate, whose reported cost must be within a factor of 1.5 of the server's."""
    before = store.settled_counts()
    (result,) = results(run([LAUNCHER, *arguments, "--json"], env=store.variables).stdout)
    sent, served = (now - then for now, then in zip(store.settled_counts(), before, strict=True))
    print(f"reported {result['bytesRead']}, {result['storageRequests']}; served {sent}, {served}")
    assert sent / 1.5 <= result["bytesRead"] <= sent * 1.5
    assert served / 1.5 <= result["storageRequests"] <= served * 1.5
    return result


@pytest.mark.parametrize("scheme", ["s3a", "s3"])
def test_the_readmes_command_gives_the_local_answer_by_blocks(store, local_delay, scheme):
    result = counted(store, delay_of(f"{scheme}://data/flights"))
    assert [result[name] for name in SAME] == [local_delay[name] for name in SAME]
    assert result["sampling"] == "blocks"


def test_an_exact_scan_of_parquet_reads_only_its_column(store):
    result = counted(store, [*delay_of("s3a://data/flights"), "--method", "exact"])
    delays = pq.read_table(FLIGHTS)["arr_delay"].drop_null().to_pylist()
    assert result["estimate"] == pytest.approx(sum(delays) / len(delays))
    assert result["bytesRead"] < result["tableBytes"] / 2


def test_a_sample_of_a_large_csv_file_fetches_little_of_it(store):
    numbers = random.Random(1)
    values = [round(numbers.gauss(100, 10), 2) for _ in range(1_000_000)]
    store.put(
        "data/large.csv", ("note,x\n" + "".join(f"{'n' * 60},{x}\n" for x in values)).encode()
    )
    mean = ["mean", "--input", "s3a://data/large.csv", "--column", "x", "--seed", "1"]
    sample = counted(store, [*mean, "--within", "0.5"])
    assert sample["sampling"] == "blocks"
    # Text has no statistics, so the first stage takes up to 15% of a file as small as this.
    assert sample["bytesRead"] < 0.15 * sample["tableBytes"]
    assert sample["lower"] <= sum(values) / len(values) <= sample["upper"]
    exact = counted(store, [*mean, "--method", "exact"])
    assert exact["estimate"] == pytest.approx(sum(values) / len(values))


def test_every_member_of_a_gzip_file_is_read(store):
    parts = [b"".join(b"%d\n" % x for x in range(at, at + 500)) for at in range(0, 400_000, 500)]
    store.put("data/parts.csv.gz", b"".join(gzip.compress(part) for part in [b"x\n", *parts]))
    mean = ["mean", "--input", "s3a://data/parts.csv.gz", "--column", "x", "--method", "exact"]
    result = counted(store, mean)
    assert (result["rowsSampled"], result["estimate"]) == (400_000, pytest.approx(199_999.5))


def test_outputs_are_written_and_keys_in_options_reach_no_log(store, tmp_path):
    keys = {"fs.s3a.access.key": KEY, "fs.s3a.secret.key": SECRET}
    entry = {"input": "s3a://data/flights", "column": "arr_delay", "within": 2, "option": keys}
    outputs = ["--output=s3://data/out/delay.json", "--report=s3a://data/out/delay.html"]
    command = [LAUNCHER, "run", job(tmp_path, entry, [{"command": "mean"}]), "--json", *outputs]
    settings = environment(AWS_ENDPOINT_URL=store.url, PLUSMINUS_LOG="debug")
    done = run([*command, "--history=s3a://data/history"], env=settings)
    assert store.get("data/out/delay.json").decode() == done.stdout
    report = store.get("data/out/delay.html").decode()
    (row,) = store.files.get_file_info(pyarrow.fs.FileSelector("data/history"))
    history = pq.read_table(io.BytesIO(store.get(row.path))).to_pylist()
    assert history[0]["estimate"] == results(done.stdout)[0]["estimate"]
    assert "fs.s3a.secret.key=***" in report
    for text in [done.stdout, done.stderr, report]:
        assert KEY not in text and SECRET not in text


def test_wrong_keys_and_an_output_among_the_inputs_files_get_one_message(store):
    wrong = {**store.variables, "AWS_SECRET_ACCESS_KEY": "not-" + SECRET}
    refused = run([LAUNCHER, *delay_of("s3a://data/flights")], 2, wrong).stderr
    assert "s3a://data/flights cannot be read" in refused and SECRET not in refused
    command = [LAUNCHER, *delay_of("s3a://data/flights"), "--output", "s3://data/flights/a.json"]
    assert "a file of the input" in run(command, 2, store.variables).stderr


def test_spark_submit_reads_and_writes(store, local_delay):
    run([LAUNCHER, "count", "--input", "s3a://data/flights", "--within", "1"], env=store.variables)
    jars = (ROOT / "target" / "s3-4.3.classpath").read_text().split(":")
    connector = ":".join(jar for jar in jars if "hadoop-client" not in jar)
    settings = {"endpoint": store.url, "endpoint.region": "us-east-1", "path.style.access": "true"}
    command = [SPARK / "bin/spark-submit", "--master", "local[2]", *NO_UI]
    command += [f"--conf=spark.hadoop.fs.s3a.{key}={value}" for key, value in settings.items()]
    command += ["--driver-class-path", connector, JAR, *delay_of("s3a://data/flights")]
    done = run([*command, "--output", "s3a://data/submitted.json"], env=store.variables)
    (result,) = results(store.get("data/submitted.json").decode())
    assert [result[name] for name in SAME] == [local_delay[name] for name in SAME]
    assert SECRET not in done.stderr
