"""The DAGs in jobs/airflow, run by `airflow dags test`."""

import json
import sqlite3

import pyarrow.parquet as pq
import pytest
from support import FLIGHTS, ROOT, environment, results, run


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("airflow")
    (folder / "spark-defaults.conf").write_text("spark.ui.enabled false\n")
    run(["airflow", "db", "migrate"], env=settings(folder))
    return folder


def settings(home):
    return environment(
        AIRFLOW_HOME=home,
        AIRFLOW__CORE__DAGS_FOLDER=ROOT / "jobs" / "airflow",
        AIRFLOW__CORE__LOAD_EXAMPLES="false",
        AIRFLOW_CONN_SPARK_DEFAULT=json.dumps({"conn_type": "spark", "host": "local[2]"}),
        SPARK_CONF_DIR=home,
    )


def run_day(home, day, code=0, dag="daily_delay", **params):
    """Return the state of each task."""
    command = ["airflow", "dags", "test", dag, day, "--conf"]
    run([*command, json.dumps(params, default=str)], code, settings(home), cwd=home)
    return dict(latest(home, "select task_id, state from task_instance"))


def latest(home, select):
    run_id = "(select run_id from dag_run order by id desc limit 1)"
    with sqlite3.connect(home / "airflow.db") as database:
        return database.execute(f"{select} where run_id = {run_id}").fetchall()


def test_a_bad_day_alerts_and_a_rerun_keeps_one_row(home, tmp_path):
    assert run_day(home, "2013-03-08", results=tmp_path)["alert"] == "success"
    (first,) = results((tmp_path / "arr_delay" / "2013-03-08.json").read_text())
    day = pq.read_table(FLIGHTS, filters=[("month", "=", 3), ("day", "=", 8)])
    delays = day["arr_delay"].drop_null().to_pylist()
    assert first["estimate"] == pytest.approx(sum(delays) / len(delays), abs=5)
    assert first["seed"] == 20130308
    assert json.loads(dict(latest(home, "select task_id, value from xcom"))["read_result"]) == first

    # The same day again, with a threshold that the interval is not past.
    states = run_day(home, "2013-03-08", results=tmp_path, threshold=first["upper"])
    assert states["alert"] == "skipped"
    history = pq.read_table(tmp_path / "history").to_pylist()
    assert [(row["name"], row["runKey"], row["estimate"]) for row in history] == [
        ("arr_delay", "2013-03-08", first["estimate"])
    ]


def test_a_missed_target_fails_the_task(home, tmp_path):
    states = run_day(home, "2013-05-01", code=1, results=tmp_path, within=0.1, max_rows=200)
    assert (states["estimate"], states["read_result"]) == ("failed", "upstream_failed")
    (result,) = results((tmp_path / "arr_delay" / "2013-05-01.json").read_text())
    assert result["status"] == "budget-exhausted"


def test_a_check_that_comes_out_false_fails_the_run(home, tmp_path):
    delays = pq.read_table(FLIGHTS)["arr_delay"]
    assert delays.null_count / len(delays) > 0.02

    states = run_day(home, "2013-06-01", 1, "daily_check", results=tmp_path, most_missing=0.005)
    assert states == {"check": "success", "require_ok": "failed"}
    (result,) = results(next((tmp_path / "check").glob("*.json")).read_text())
    assert (result["status"], result["rows"]) == ("met", [{"ok": False}])


def test_the_timetable_runs_a_day_once_it_is_over(home):
    run(["airflow", "dags", "reserialize"], env=settings(home))
    script = """
import pendulum
from airflow.models.serialized_dag import SerializedDagModel
from airflow.timetables.base import TimeRestriction

day = pendulum.datetime(2013, 3, 8)
timetable = SerializedDagModel.get_dag("daily_delay").timetable
info = timetable.next_dagrun_info(
    last_automated_data_interval=None, restriction=TimeRestriction(day, None, True)
)
print(info.logical_date.isoformat(), info.run_after.isoformat())
"""
    times = run(["python", "-c", script], env=settings(home)).stdout.split()[-2:]
    assert times == ["2013-03-08T00:00:00+00:00", "2013-03-09T00:00:00+00:00"]
