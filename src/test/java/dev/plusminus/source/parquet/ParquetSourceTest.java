package dev.plusminus.source.parquet;

import dev.plusminus.source.BlockSource;
import dev.plusminus.source.BlockSourceContract;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

class ParquetSourceTest extends BlockSourceContract {
  @Override
  protected void write(Dataset<Row> rows, String path) {
    rows.write().option("parquet.page.row.count.limit", 200).partitionBy("part").parquet(path);
  }

  @Override
  protected boolean countsRows() {
    return true;
  }

  @Override
  protected BlockSource.Provider provider() {
    return ParquetSource::survey;
  }
}
