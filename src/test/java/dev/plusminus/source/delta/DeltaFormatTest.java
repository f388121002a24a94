package dev.plusminus.source.delta;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.plusminus.source.TableFormatContract;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;

@EnabledIf("dev.plusminus.TestSpark#hasDelta")
class DeltaFormatTest extends TableFormatContract {
  @BeforeAll
  static void writeSmallPages() {
    SPARK.conf().set("parquet.page.row.count.limit", 200);
  }

  @AfterAll
  static void writeUsualPages() {
    SPARK.conf().unset("parquet.page.row.count.limit");
  }

  @Override
  protected String nameOf(String path) {
    return "delta.`" + path + "`";
  }

  @Override
  protected String using(String partitions) {
    return "using delta "
        + partitions
        + " tblproperties ('delta.enableDeletionVectors' = 'true', 'delta.columnMapping.mode' ="
        + " 'name')";
  }

  @Override
  protected void compact() {
    sql("optimize #");
  }

  @Test
  void columnsAreFoundByIdAndInTheirOldTypes() {
    String other = nameOf(folder + "/other");
    sql(
        "create table "
            + other
            + " using delta tblproperties ('delta.columnMapping.mode' = 'id',"
            + " 'delta.enableTypeWidening' = 'true') as select int(id) a, smallint(x) b from"
            + " written",
        "alter table " + other + " rename column a to c",
        "alter table " + other + " alter column b type int",
        "insert into " + other + " select id, 100000 from written where id < 1000");
    assertCensus(SPARK.table(other), "c", "c < 40000");
    if (SPARK.version().startsWith("3.")) {
      assertByRows(SPARK.table(other), "b", "cannot convert");
    } else {
      assertCensus(SPARK.table(other), "b", "b > 10");
    }
  }

  @Test
  void aFeatureThatIsNotHandledGoesByRows() {
    assumeTrue(!SPARK.version().startsWith("3."));
    sql("alter table # add column v variant");
    assertByRows(SPARK.table(table()), "x", "variantType");
  }
}
