"""Rewrite the other writers' parts of SqlSearchTest's table: pip install pyarrow duckdb.

The columns are those of SearchTables, with the narrower types that an older writer might have used.
"""

from pathlib import Path

import duckdb
import pyarrow.parquet as pq

FOLDER = Path(__file__).parent / "search"
ROWS = """
select
  i as id,
  if(u(i, 1) < 0.05, null, floor(5 * u(i, 2)))::int as k,
  ['a', 'a,b', 'b', 'É', null][1 + floor(5 * u(i, 3))::int] as tag,
  date '2025-01-01' + floor(3 * u(i, 4))::int as day,
  (260 * u(i, 5) - 60)::decimal(9, 2) as amount,
  if(u(i, 6) < 0.1, null, 1 + floor(9 * u(i, 7)))::int as qty,
  70 + 60 * u(i, 8) as x,
  round(2 * u(i, 9) - 0.5) as zero,
  (1e17 * (1 + u(i, 10)))::bigint::decimal(38, 0) as big,
  if(u(i, 11) < 0.1, null, u(i, 12) < 0.4) as ok,
  if(u(i, 11) < 0.1, 'none', floor(10 * u(i, 13))::int::text) as code,
  if(u(i, 14) < 0.02, null, floor(60 * u(i, 15)))::int as item
from range({}, {}) t(i)
"""

FOLDER.mkdir(exist_ok=True)
duckdb.sql("create macro u(i, n) as hash(i * 100 + n) / 2^64")
pq.write_table(
    duckdb.sql(ROWS.format(100_000, 101_000)).to_arrow_table(),
    FOLDER / "pyarrow.parquet",
    write_page_index=True,
    max_rows_per_page=20,
    row_group_size=400,
    compression="zstd",
)
duckdb.sql(ROWS.format(200_000, 200_100)).write_parquet(str(FOLDER / "duckdb.parquet"))
