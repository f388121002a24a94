"""Rewrite the files of other writers: pip install pyarrow duckdb polars==1.38.0, then run this.

Each one at the top holds the rows id = 0..2999, with x = (37 * id mod 101) / 4, null where 7
divides id. Polars 1.38 is the version that marks a page with NaN as all null.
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

for folder in ["mixed", "nan", "single"]:
    shutil.rmtree(HERE / folder, ignore_errors=True)
    (HERE / folder).mkdir()
for value in [1, 2, 4]:
    pq.write_table(pa.table({"x": [value]}), HERE / "single" / f"{value}.parquet")
with pa.CompressedOutputStream(str(HERE / "linked.csv.lz4"), "lz4") as out:
    out.write(b"x\n" + b"".join(b"%d\n" % (i % 100) for i in range(60_000)))

# Every tenth row is NaN.
NAN = pa.table(
    {
        "x": [math.nan if i % 10 == 0 else float(i) for i in range(1000)],
        "one": [math.nan if i % 10 == 0 else 1.0 for i in range(1000)],
        "zero": [-0.0] * 1000,
    }
)
pq.write_table(NAN, HERE / "nan" / "pyarrow.parquet", **PAGES)
FIRST_ROW = pa.table({"x": [math.nan, *map(float, range(1, 1000))]})
pq.write_table(FIRST_ROW, HERE / "nan" / "first-row.parquet", **PAGES)
duckdb.from_arrow(NAN).write_parquet(str(HERE / "nan" / "duckdb.parquet"))
pl.DataFrame(NAN).write_parquet(HERE / "nan" / "polars.parquet")

# The columns of DifferentialTest. In this text, # is a fresh uniform number, and ?(…) may be null.
COLUMNS = """
    i as id, ?((# * 200 - 100)::tinyint) as tiny, ?((# * 2e6 - 1e6)::int) as whole,
    ?(i * 1000003 + (# * 999)::bigint) as rising,
    ?(if(# < 0.05, 'nan'::float, (# * 9)::int)) as single,
    ?(case (# * 20)::int when 1 then 'nan'::double when 2 then '-0'::double
        else round(# * 50) end) as real,
    ?(# < 0.3) as flag, ?((# * 2e4 - 1e4)::decimal(9, 2)) as cents,
    ?(((# * 200)::int * 1e18 - 1e20)::decimal(30, 6)) as wide,
    ?(if(# < 0.2, 'nöne', (# * 200)::int::varchar)) as text,
    ?(date '2020-01-01' + (i / 9 + # * 5)::int) as day,
    ?(to_timestamp(1600000000) + to_milliseconds(i // 100)) as moment,
    ?([?(round(# * 9)), ?(round(# * 9)), ?(round(# * 9))][:(# * 3)::int]) as list,
    ?({'a': ?((# * 99)::int), 'in': ?({'b': ?(i), 'c': ?(round(# * 5))})}) as nest,
    ?([?({'n': ?((# * 9)::int + 1), 'p': ?(round(# * 5))}),
        ?({'n': ?(2), 'p': ?(round(#))})]) as items,
    ?(map {'k': ?(i), 'l': ?((# * 9)::bigint)}) as pairs
"""
parts = COLUMNS.replace("?(", "if(# < 0.15, null, ").split("#")
select = "".join(f"{part}(hash(i * 100 + {n}) / 2^64)" for n, part in enumerate(parts[:-1]))
rows = duckdb.sql(f"select {select}{parts[-1]} from range(3000) t(i)")
MIXED = rows.to_arrow_table()
SMALL = {"write_page_index": True, "data_page_size": 300, "write_batch_size": 13}
pq.write_table(MIXED, HERE / "mixed" / "pyarrow-v1.parquet", row_group_size=1100, **SMALL)
pq.write_table(
    MIXED,
    HERE / "mixed" / "pyarrow-v2-delta.parquet",
    data_page_version="2.0",
    use_dictionary=False,
    column_encoding={
        **dict.fromkeys(["id", "whole", "rising", "day", "nest.a"], "DELTA_BINARY_PACKED"),
        "text": "DELTA_LENGTH_BYTE_ARRAY",
    },
    **SMALL,
)
rows.write_parquet(str(HERE / "mixed" / "duckdb.parquet"), row_group_size=2048)
pl.DataFrame(MIXED.drop_columns("pairs")).write_parquet(
    HERE / "mixed" / "polars.parquet", row_group_size=1000, data_page_size=400
)
