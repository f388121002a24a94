package dev.plusminus.source.text;

import dev.plusminus.source.BlockSource;
import dev.plusminus.source.BlockSourceContract;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

class TextSourceTest extends BlockSourceContract {
  @Override
  protected void write(Dataset<Row> rows, String path) {
    rows.write().option("header", true).partitionBy("part").csv(path);
  }

  @Override
  protected boolean countsRows() {
    return false;
  }

  @Override
  protected BlockSource.Provider provider() {
    return TextSource::survey;
  }
}
