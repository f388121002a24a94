"""Estimates each day's mean arrival delay, and alerts when the whole interval is past a threshold.

A retry or a backfill is safe. The seed, the output path and the history's run key all follow from
the day, so running a day again gives the same answer and replaces what it wrote before.
"""

import json
import logging
import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from airflow.providers.apache.spark.operators.spark_submit import SparkSubmitOperator
from airflow.sdk import DAG, CronDataIntervalTimetable, ObjectStoragePath, Param, task

HOME = Path(os.environ.get("PLUSMINUS_HOME", Path(__file__).resolve().parents[2]))

# A run that is triggered by hand may have no logical date. It takes the last whole day.
MOMENT = "(dag_run.logical_date or dag_run.run_after - macros.timedelta(days=1))"
DAY = "{{ " + MOMENT + " | ds }}"
OUTPUT = "{{ params.results }}/arr_delay/" + DAY + ".json"


@task
def read_result(path: str) -> dict[str, Any]:
    """Put the result into XCom."""
    result: dict[str, Any] = json.loads(ObjectStoragePath(path).read_text())
    return result


@task.short_circuit
def past_threshold(result: dict[str, Any], threshold: str) -> bool:
    """Go on only if even the lower end of the interval is too high."""
    return bool(result["lower"] > float(threshold))


@task
def alert(result: dict[str, Any]) -> None:
    """Log the alert. Send it to your own notifier from here."""
    logging.getLogger(__name__).error(
        "ALERT: %s is between %.1f and %.1f", result["quantity"], result["lower"], result["upper"]
    )


with DAG(
    dag_id="daily_delay",
    # A day's run starts once that day is over. With a plain "@daily", Airflow 3 would start it as
    # the day begins.
    schedule=CronDataIntervalTimetable("@daily", timezone="UTC"),
    start_date=datetime(2013, 1, 1, tzinfo=UTC),
    end_date=datetime(2013, 12, 31, tzinfo=UTC),
    catchup=False,
    doc_md=__doc__,
    params={
        "input": Param(str(HOME / "data-samples" / "flights"), type="string"),
        "results": Param(str(HOME / "target" / "airflow"), type="string"),
        "within": Param(5, type="number", exclusiveMinimum=0),
        "max_rows": Param(100_000_000, type="integer", minimum=1),
        "threshold": Param(30, type="number"),
    },
):
    # A missed target exits with code 3, which fails this task.
    estimate = SparkSubmitOperator(
        task_id="estimate",
        conn_id="spark_default",
        name="plusminus-daily-delay",
        application=str(HOME / "target" / "plusminus.jar"),
        application_args=[
            "mean",
            "--input={{ params.input }}",
            "--column=arr_delay",
            "--where=month = {{ " + MOMENT + ".month }} AND day = {{ " + MOMENT + ".day }}",
            "--within={{ params.within }}",
            "--max-rows={{ params.max_rows }}",
            "--seed={{ " + MOMENT + " | ds_nodash }}",
            "--name=arr_delay",
            "--output=" + OUTPUT,
            "--history={{ params.results }}/history",
            "--run-key=" + DAY,
        ],
    )
    result = read_result(OUTPUT)
    estimate >> result
    past_threshold(result, "{{ params.threshold }}") >> alert(result)  # type: ignore[arg-type]
