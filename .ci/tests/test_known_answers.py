"""Outside data with published answers, which may not be copied into the project."""

import csv
import math

import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from support import LAUNCHER, ROOT, job, results, run

DATA = ROOT.parent / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.exists(), reason="no outside data beside the checkout")


def test_published_figures_are_reproduced(tmp_path):
    schools = pyarrow.csv.read_csv(DATA / "apiclus1.csv").select(["dnum", "api00"])
    with pq.ParquetWriter(tmp_path / "districts.parquet", schools.schema) as writer:
        for district in set(schools["dnum"].to_pylist()):
            writer.write_table(schools.filter([d == district for d in schools["dnum"].to_pylist()]))
    certified = list(csv.DictReader((DATA / "nist/certified.csv").read_text().splitlines()))
    two = {"command": "common-mean", "first": "instrument = 1", "second": "instrument = 2"}
    entries = [
        {
            "input": tmp_path / "districts.parquet",
            "column": "api00",
            "sampling": "blocks",
            "population": "process",
            "method": "stein",
        },
        {"input": DATA / "nist/AtmWtAg.csv", **two},
        {"input": DATA / "nist/SiRstv.csv", **two},
        *({"input": DATA / f"nist/{row['dataset']}.csv", "method": "exact"} for row in certified),
    ]
    file = job(tmp_path, {"command": "mean", "column": "y", "within": 1e-9, "seed": 1}, entries)
    survey, silver, silicon, *sets = results(run([LAUNCHER, "run", file, "--json"], 3).stdout)

    # Each row group is a district, and the 15 were drawn from 757.
    assert (survey["sampleSize"], survey["estimate"]) == (15, pytest.approx(644.1694, abs=5e-5))
    error = survey["stages"][-1]["standardDeviation"] * math.sqrt((1 - 15 / 757) / 15)
    assert error == pytest.approx(23.5422, abs=5e-5)

    assert "means-differ" in [warning["code"] for warning in silver["warnings"]]
    assert "means-differ" not in [warning["code"] for warning in silicon["warnings"]]

    for result, row in zip(sets, certified, strict=True):
        assert result["estimate"] == pytest.approx(float(row["mean"]), rel=1e-14)
        assert result["stages"][0]["standardDeviation"] == pytest.approx(float(row["sd"]), rel=1e-8)
