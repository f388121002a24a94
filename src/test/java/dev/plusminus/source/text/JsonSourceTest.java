package dev.plusminus.source.text;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

class JsonSourceTest extends TextSourceTest {
  @Override
  protected void write(Dataset<Row> rows, String path) {
    rows.write().partitionBy("part").json(path);
  }
}
