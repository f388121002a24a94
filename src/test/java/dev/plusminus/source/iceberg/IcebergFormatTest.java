package dev.plusminus.source.iceberg;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.TestSpark;
import dev.plusminus.source.TableFormatContract;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileMetadata;
import org.apache.iceberg.hadoop.HadoopTables;
import org.apache.iceberg.types.Types;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.MetadataBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;

@EnabledIf("dev.plusminus.TestSpark#hasIceberg")
class IcebergFormatTest extends TableFormatContract {
  private String catalog() {
    return "ice_" + folder.getFileName().toString().replaceAll("\\W", "_");
  }

  @Override
  protected String nameOf(String path) {
    TestSpark.icebergCatalog(catalog(), folder).forEach(SPARK.conf()::set);
    return catalog() + "." + Path.of(path).getFileName();
  }

  @Override
  protected String using(String partitions) {
    return "using iceberg "
        + partitions
        + " tblproperties ('format-version' = '2', 'write.parquet.page-row-limit' = '200',"
        + " 'write.delete.mode' = 'merge-on-read', 'write.update.mode' = 'merge-on-read')";
  }

  @Override
  protected void compact() {
    sql(
        "call "
            + catalog()
            + ".system.rewrite_data_files(table => '#', options => map('rewrite-all', 'true'))");
  }

  private org.apache.iceberg.Table library() {
    return new HadoopTables(SPARK.sparkContext().hadoopConfiguration()).load(path());
  }

  private Dataset<Row> refreshed() {
    sql("refresh table #");
    return SPARK.table(table());
  }

  @Test
  void vectorsDefaultsAndWiderTypesOfVersionThreeAreRead() {
    sql(
        "alter table # set tblproperties ('format-version' = '3')",
        "delete from # where x between 60 and 90",
        "alter table # add column n int",
        "insert into # select *, id from written where id < 3000");
    library()
        .updateSchema()
        .addColumn("rate", Types.DoubleType.get(), org.apache.iceberg.expressions.Literal.of(2.5))
        .updateColumn("n", Types.LongType.get())
        .commit();
    assertCensus(refreshed(), "x * rate", "rate > 2");
    if (SPARK.version().startsWith("3.")) {
      assertByRows(refreshed(), "n", "cannot convert");
    } else {
      assertCensus(refreshed(), "n", "true");
    }
  }

  @Test
  void partitionsEvolveAndBranchesKeepTheirOwnRows() {
    sql(
        "alter table # create branch audit",
        "alter table # replace partition field part with bucket(2, id)",
        "insert into # select id, part, x + 500, k from written where id < 9000",
        "delete from #.branch_audit where x > 30");
    assertCensus(SPARK.table(table()), "x + part", "part > 0");
    assertThat(assertCensus(SPARK.table(table() + ".branch_audit"), "x", "true").estimate())
        .isLessThan(16);
    assertThat(
            assertCensus(SPARK.read().option("branch", "audit").table(table()), "x", "true")
                .estimate())
        .isLessThan(16);
  }

  @Test
  void filesWithoutIdsGoByTheNameMappingAndTheirPartitions() {
    SPARK
        .sql("select id, part, x + 500 as x, k from written where id < 9000")
        .write()
        .option("parquet.page.row.count.limit", 200)
        .partitionBy("part")
        .parquet(folder + "/added");
    sql(
        "call "
            + catalog()
            + ".system.add_files(table => '#', source_table => '`parquet`.`"
            + folder
            + "/added`')",
        "alter table # rename column x to y",
        "alter table # drop partition field part",
        "insert into # select * from written where id < 600");
    assertCensus(refreshed(), "y + 1000 * part", "part > 0 and y > 20");
  }

  @Test
  void equalityDeletesAndOrcGoByRows() throws IOException {
    sql(
        "create table "
            + catalog()
            + ".orc using iceberg tblproperties ('write.format.default' = 'orc') as select * from"
            + " written where id < 500");
    assertByRows(SPARK.table(catalog() + ".orc"), "x", "ORC");

    sql("alter table # drop partition field part");
    org.apache.iceberg.Table table = library();
    int id = table.schema().findField("x").fieldId();
    SPARK
        .range(50, 100, 1, 1)
        .select(
            functions
                .col("id")
                .as("x", new MetadataBuilder().putLong("parquet.field.id", id).build()))
        .write()
        .parquet(folder + "/deletes");
    File file =
        folder.resolve("deletes").toFile().listFiles((parent, name) -> name.startsWith("part-"))[0];
    DeleteFile deletes =
        FileMetadata.deleteFileBuilder(table.spec())
            .ofEqualityDeletes(id)
            .withPath(file.toString())
            .withFileSizeInBytes(file.length())
            .withRecordCount(50)
            .build();
    table.newRowDelta().addDeletes(deletes).commit();
    assertThat(refreshed().where("x >= 50").count()).isZero();
    assertByRows(refreshed(), "x", "equality deletes");
  }
}
