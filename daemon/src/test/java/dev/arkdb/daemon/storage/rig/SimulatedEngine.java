package dev.arkdb.daemon.storage.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.StorageException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * An engine on the simulated disk that promises no more than {@link Engine} does: it flushes when
 * it pleases, and a crash takes it back to its last flush. RocksDB's own crashes are for KillTest.
 */
public final class SimulatedEngine implements Engine {
  private final SimulatedDisk disk;
  private final String name;
  private final long bufferBytes;
  private final TreeMap<Bytes, Row> rows = new TreeMap<>();
  private Engine.Mark mark = new Engine.Mark(Gtid.ZERO, 0);
  private Gtid flushed = Gtid.ZERO;
  private long fileBytes;
  private long memoryBytes;
  private boolean outOfRoom;
  private boolean closed;

  public SimulatedEngine(SimulatedDisk disk, String name, Engine.Mode mode, long bufferBytes) {
    this.disk = disk;
    this.name = name;
    this.bufferBytes = bufferBytes;
    if (mode == Engine.Mode.CREATE) {
      disk.open(name).close();
      return;
    }
    ByteBuffer file = read();
    mark = new Engine.Mark(new Gtid(file.getLong(), file.getLong()), file.getLong());
    flushed = mark.applied();
    while (file.hasRemaining()) {
      var row =
          new Row(
              bytes(file),
              bytes(file),
              new Gtid(file.getLong(), file.getLong()),
              new Stamp(file.getLong(), file.getLong(), file.getLong(), file.getLong()));
      rows.put(row.key(), row);
    }
  }

  private ByteBuffer read() {
    byte[] bytes = disk.contents(name);
    fileBytes = bytes.length;
    ByteBuffer file = ByteBuffer.wrap(bytes);
    if (bytes.length < 4 || file.getInt() != FileHeader.checksum(bytes, 4, bytes.length - 4)) {
      throw StorageException.damaged(name, "it fails its checksum");
    }
    return file;
  }

  private static Bytes bytes(ByteBuffer file) {
    var bytes = new byte[file.getInt()];
    file.get(bytes);
    return Bytes.wrap(bytes);
  }

  private byte[] encode() {
    ByteBuffer file = ByteBuffer.allocate(28 + rows.values().stream().mapToInt(Row::weight).sum());
    file.putInt(0).putLong(mark.applied().term()).putLong(mark.applied().opid());
    file.putLong(mark.deadBytes());
    for (Row row : rows.values()) {
      file.putInt(row.key().size()).put(row.key().array());
      file.putInt(row.value().size()).put(row.value().array());
      file.putLong(row.version().term()).putLong(row.version().opid());
      Stamp stamp = row.stamp();
      file.putLong(stamp.lease())
          .putLong(stamp.created())
          .putLong(stamp.revision())
          .putLong(stamp.writes());
    }
    file.putInt(0, FileHeader.checksum(file.array(), 4, file.position() - 4));
    return Arrays.copyOf(file.array(), file.position());
  }

  @Override
  public Engine.Mark mark() {
    return mark;
  }

  @Override
  public Row get(Bytes key) {
    assertThat(closed).isFalse();
    return rows.get(key);
  }

  /** Only what has not been flushed is in memory. */
  @Override
  public Engine.Lookup peek(Bytes key) {
    Row row = get(key);
    return row != null && row.version().isAfter(flushed)
        ? new Engine.Lookup(true, row)
        : Engine.Lookup.ON_DISK;
  }

  @Override
  public Engine.Moment now() {
    Rows copy = Rows.in(new TreeMap<>(rows));
    return new Engine.Moment() {
      @Override
      public Row get(Bytes key) {
        assertThat(closed).isFalse();
        return copy.get(key);
      }

      @Override
      public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
        assertThat(closed).isFalse();
        copy.scan(span, reverse, visitor);
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public long bytesIn(Span span) {
    return span.of(rows).values().stream().mapToLong(Row::weight).sum();
  }

  @Override
  public void write(List<Update> updates, Engine.Mark next) {
    assertThat(closed).isFalse();
    if (outOfRoom) {
      flush();
    }
    for (Update update : updates) {
      update.span().of(rows).clear();
      rows.compute(update.key(), (key, old) -> update.row());
      memoryBytes += update.value() == null ? 64 : update.row().weight();
    }
    mark = next;
    if (memoryBytes >= bufferBytes) {
      beginFlush();
    }
  }

  @Override
  public void flush() {
    assertThat(closed).isFalse();
    fileBytes = disk.replaceDurably(name, this::encode);
    flushed = mark.applied();
    memoryBytes = 0;
    outOfRoom = false;
  }

  @Override
  public void beginFlush() {
    outOfRoom = !StorageException.findsRoom(this::flush);
  }

  @Override
  public boolean compact() {
    return StorageException.findsRoom(this::flush);
  }

  @Override
  public void cancelCompaction() {}

  @Override
  public Engine.Figures measure() {
    if (outOfRoom) {
      beginFlush();
    }
    return new Engine.Figures(flushed, fileBytes, fileBytes, memoryBytes, 0, outOfRoom);
  }

  @Override
  public long checkNextFile() {
    return read().capacity();
  }

  @Override
  public void checkAllFiles() {
    read();
  }

  @Override
  public void abort() {}

  @Override
  public void close() {
    closed = true;
  }
}
