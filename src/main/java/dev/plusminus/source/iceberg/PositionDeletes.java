package dev.plusminus.source.iceberg;

import dev.plusminus.source.Deletes;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.LongPredicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.data.BaseDeleteLoader;
import org.apache.iceberg.io.FileIO;

/** The files of positions, or the one deletion vector, that apply to a data file. */
record PositionDeletes(FileIO io, List<DeleteFile> files, String dataFile) implements Deletes {
  @Override
  public LongPredicate load(Configuration configuration) {
    return new BaseDeleteLoader(io::newInputFile).loadPositionDeletes(files, dataFile)::isDeleted;
  }

  /** Files of positions may overlap, and may be for other data files too. */
  @Override
  public OptionalLong count() {
    return files.size() == 1 && files.get(0).format() == org.apache.iceberg.FileFormat.PUFFIN
        ? OptionalLong.of(files.get(0).recordCount())
        : OptionalLong.empty();
  }
}
