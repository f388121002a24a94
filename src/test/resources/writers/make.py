"""Rewrite the Parquet files of other writers: pip install pyarrow duckdb polars, then run this.

Each holds the rows id = 0..2999, with x = (37 * id mod 101) / 4, null where 7 divides id.
"""

import math
import shutil
from pathlib import Path

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
IDS = list(range(3000))
X = [None if i % 7 == 0 else (37 * i % 101) / 4 for i in IDS]
TABLE = pa.table({"id": pa.array(IDS, pa.int32()), "x": X, "tag": [f"t{i % 3}" for i in IDS]})
PAGES = {"max_rows_per_page": 50, "write_page_index": True, "row_group_size": 1000}


def write(name, table=TABLE, **options):
    pq.write_table(table, HERE / f"pyarrow-{name}.parquet", **{**PAGES, **options})


for codec in ["none", "snappy", "gzip", "zstd", "lz4"]:
    write(f"v1-{codec}", compression=codec)
for codec in ["none", "snappy", "zstd"]:
    write(f"v2-{codec}", compression=codec, data_page_version="2.0")
write("no-index", write_page_index=False, row_group_size=100)
write("no-statistics", write_statistics=False)
write("no-dictionary", use_dictionary=False)
write("dictionary-fall-back", dictionary_pagesize_limit=300, write_batch_size=25)
write(
    "v2-delta",
    data_page_version="2.0",
    use_dictionary=False,
    column_encoding={"id": "DELTA_BINARY_PACKED", "tag": "DELTA_BYTE_ARRAY"},
)
write("nan", TABLE.set_column(1, "x", pa.array([math.nan if x is None else x for x in X])))

with pq.ParquetWriter(
    HERE / "pyarrow-empty-row-groups.parquet",
    TABLE.schema,
    write_page_index=True,
    max_rows_per_page=50,
) as writer:
    for start, length in [(0, 0), (0, 1500), (0, 0), (1500, 1500), (0, 0)]:
        writer.write_table(TABLE.slice(start, length))

for codec in ["snappy", "zstd"]:
    pl.DataFrame(TABLE).write_parquet(
        HERE / f"polars-{codec}.parquet", compression=codec, row_group_size=500, data_page_size=512
    )
    rows = duckdb.from_arrow(TABLE)
    rows.write_parquet(
        str(HERE / f"duckdb-{codec}.parquet"), compression=codec, row_group_size=2048
    )

shutil.rmtree(HERE / "gained", ignore_errors=True)
(HERE / "gained").mkdir()
pq.write_table(TABLE.slice(0, 1000).drop_columns("x"), HERE / "gained" / "a.parquet", **PAGES)
pq.write_table(TABLE.slice(1000), HERE / "gained" / "b.parquet", **PAGES)
