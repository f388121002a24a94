"""The data source from each kind of client, with nothing but the jar."""

import json
import os
import re
import subprocess
import sys

import pyarrow.parquet
import pytest
from pyspark.sql import SparkSession
from pyspark.sql import functions as F
from support import FLIGHTS, JAR, NO_UI, ROOT, SPARK, environment, free_port, run, start, wait_for

QUERY = (
    "select origin, avg(distance) as miles from flights"
    " join values ('EWR'), ('JFK'), ('LGA') as airports(origin) using (origin) group by origin"
)


def true_miles():
    means = pyarrow.parquet.read_table(FLIGHTS).group_by("origin").aggregate([("distance", "mean")])
    return {row["origin"]: row["distance_mean"] for row in means.to_pylist()}


def test_spark_sql_runs_the_documented_statements(tmp_path):
    statements = re.search("```sql\n(.*?)```", (ROOT / "docs/sql.md").read_text(), re.S)[1]
    script = tmp_path / "script.sql"
    script.write_text(statements.replace("data-samples/flights", str(FLIGHTS)))
    command = [SPARK / "bin/spark-sql", "--master", "local[2]", *NO_UI, "--jars", JAR, "-f", script]
    printed = run(command, cwd=tmp_path).stdout
    rows = [line.split("\t") for line in printed.splitlines() if re.match("[A-Z]{3}\t", line)]
    assert len(rows) == 3
    for origin, _, lower, upper in rows:
        assert float(lower) < true_miles()[origin] < float(upper)


def test_the_python_notebook_runs():
    command = ["jupyter", "nbconvert", "--to", "notebook", "--execute", "--stdout"]
    notebook = json.loads(run([*command, "jobs/sql.ipynb"], cwd=ROOT).stdout)
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    text = "".join("".join(output.get("text", "")) for output in outputs)
    table = re.search("```text\n(\\+-.*?)```", (ROOT / "docs/sql.md").read_text(), re.S)[1]
    assert table in text
    assert "met, from" in text


@pytest.fixture
def connect(tmp_path):
    """A client of a Connect server that does not have the jar."""
    port = free_port()
    settings = [f"spark.connect.grpc.binding.port={port}"]
    settings += ["spark.connect.grpc.binding.address=127.0.0.1"]
    command = [SPARK / "bin/spark-submit", "--master", "local[2]", *NO_UI]
    command += [word for setting in settings for word in ["--conf", setting]]
    command += ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"]
    log = tmp_path / "server.log"
    with log.open("w") as file:
        env = environment(PYSPARK_PYTHON=sys.executable)
        server = start(
            [*command, "spark-internal"], env, cwd=tmp_path, stdout=file, stderr=subprocess.STDOUT
        )
    try:
        wait_for(lambda: server.poll() is not None or "server started" in log.read_text())
        assert server.poll() is None, log.read_text()[-3000:]
        spark = SparkSession.builder.remote(f"sc://127.0.0.1:{port}").create()
        yield spark
        spark.stop()
    finally:
        # Left there, this would make every later PySpark a Connect client.
        os.environ.pop("SPARK_CONNECT_MODE_ENABLED", None)
        server.terminate()
        server.wait(60)


def test_spark_connect_runs_one_estimate_for_all_actions(connect):
    connect.addArtifacts(str(JAR))
    connect.read.parquet(str(FLIGHTS)).createOrReplaceTempView("flights")
    reader = connect.read.format("plusminus").option("relative", "5%").option("confidence", 0.9999)

    # This one fails as soon as it reads a row.
    failing = reader.option("query", "select avg(int(raise_error(origin))) from flights").load()
    failing.explain()
    with pytest.raises(Exception, match="USER_RAISED_EXCEPTION"):
        failing.collect()

    answer = reader.option("query", QUERY).option("run-column", "run").load()
    runs = {answer.select("run").first()[0], answer.orderBy("miles").collect()[0]["run"]}
    rows = answer.collect()
    assert runs == {rows[0]["run"]}
    assert json.loads(rows[0]["run"])["sampling"] == "blocks"
    for row in rows:
        assert row["miles_lower"] < true_miles()[row["origin"]] < row["miles_upper"]

    # Other data behind the same name is another read.
    january = connect.read.parquet(str(FLIGHTS)).where("month = 1")
    january.createOrReplaceTempView("flights")
    assert reader.load().first()["run"] not in runs


def test_spark_connect_reuses_no_answer_of_another_query(connect):
    connect.addArtifacts(str(JAR))
    reader = connect.read.format("plusminus").options(query="select avg(x) from v", method="exact")
    rows = connect.range(1000)
    pairs = rows.selectExpr("if(id < 500, array(id), array()) as ids", "id")
    views = [rows.select(F.udf(lambda x, k=k: k * x, "long")("id").alias("x")) for k in (2, 3)]
    views += [rows.sample(share, 1).selectExpr("id as x") for share in (0.1, 0.5)]
    views += [
        pairs.select("id", how("ids")).selectExpr("id as x") for how in (F.explode, F.explode_outer)
    ]
    for view in views:
        view.createOrReplaceTempView("v")
        assert reader.load().first()[0] == view.agg(F.avg("x")).first()[0]
