"""Checks the flights for missing delays each day, and fails if there are too many.

The query gives one true or false. plusminus reads only until that is settled, so it takes no
target.
"""

import json
import os
from datetime import UTC, datetime
from pathlib import Path

from airflow.providers.apache.spark.operators.spark_submit import SparkSubmitOperator
from airflow.sdk import DAG, ObjectStoragePath, Param, task

HOME = Path(os.environ.get("PLUSMINUS_HOME", Path(__file__).resolve().parents[2]))
OUTPUT = "{{ params.results }}/check/{{ run_id | replace(':', '') }}.json"
QUERY = "select avg(int(arr_delay is null)) < {{ params.most_missing }} as ok from flights"


@task
def require_ok(path: str) -> None:
    """Fail the run unless the check came out true."""
    if not json.loads(ObjectStoragePath(path).read_text())["rows"][0]["ok"]:
        raise ValueError(f"Too many flights have no delay. The result is in {path}.")


with DAG(
    dag_id="daily_check",
    schedule="@daily",
    start_date=datetime(2013, 1, 1, tzinfo=UTC),
    end_date=datetime(2013, 12, 31, tzinfo=UTC),
    catchup=False,
    doc_md=__doc__,
    params={
        "input": Param(str(HOME / "data-samples" / "flights"), type="string"),
        "results": Param(str(HOME / "target" / "airflow"), type="string"),
        "most_missing": Param(0.1, type="number", minimum=0, maximum=1),
    },
):
    check = SparkSubmitOperator(
        task_id="check",
        conn_id="spark_default",
        name="plusminus-daily-check",
        application=str(HOME / "target" / "plusminus.jar"),
        application_args=["sql", QUERY, "--view=flights={{ params.input }}", "--output=" + OUTPUT],
    )
    check >> require_ok(OUTPUT)
