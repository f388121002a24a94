"""The Java notebook, and the lines that the docs give for spark-shell and PySpark."""

import json
import re

from support import JAR, NO_UI, ROOT, SPARK, environment, results, run


def documented(language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / "docs/notebooks.md").read_text(), re.S)[1]


def test_the_notebook_runs(local_delay):
    command = ["jobs/jupyter", "nbconvert", "--to", "notebook", "--execute", "--stdout"]
    notebook = json.loads(run([*command, "jobs/tour.ipynb"], cwd=ROOT).stdout)
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    pages = ["".join(o["data"]["text/html"]) for o in outputs if "text/html" in o.get("data", {})]
    text = "".join("".join(output.get("text", "")) for output in outputs)
    assert len(pages) == 4
    assert all("met, by guarded" in page and "<svg" in page for page in pages)
    assert re.search(r"n = \d+, estimate", text)
    assert str(local_delay["lower"]) in text


def shell(name, language):
    command = [SPARK / "bin" / name, "--master", "local[2]", *NO_UI, "--jars", JAR]
    # Python reads a pipe as it would a keyboard only with -i.
    env = environment(PYSPARK_DRIVER_PYTHON_OPTS="-i")
    return run(command, env=env, input=documented(language), cwd=ROOT).stdout


def test_the_spark_shell_lines_run(local_delay):
    printed = re.search(r'\{"schemaVersion.*\}', shell("spark-shell", "scala"))[0]
    assert results(printed)[0]["estimate"] == local_delay["estimate"]


def test_the_pyspark_lines_run(local_delay):
    assert f"{local_delay['lower']} {local_delay['upper']}" in shell("pyspark", "python")
