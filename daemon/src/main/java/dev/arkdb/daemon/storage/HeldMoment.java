package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.FirstFault;
import dev.arkdb.daemon.storage.disk.StorageException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** A moment of the engine, which stays open until its holder and its last fetch are done. */
final class HeldMoment implements FrozenRows.Source, Rows {
  private final LiveData data;
  private final Readers readers;
  private final FirstFault fault;
  private final Engine.Moment moment;
  private int users = 1;

  HeldMoment(LiveData data, Readers readers, FirstFault fault) {
    this.data = data;
    this.readers = readers;
    this.fault = fault;
    moment = data.engine.now();
    data.reads++;
  }

  FrozenRows rows() {
    return new FrozenRows(this, 0, this);
  }

  @Override
  public @Nullable Row get(Bytes key) {
    try {
      return moment.get(key);
    } catch (StorageException e) {
      throw fault.note(e);
    }
  }

  /** What the visitor throws is no fault of the storage. */
  @Override
  public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
    try {
      moment.scan(span, reverse, visitor);
    } catch (StorageException e) {
      throw fault.note(e);
    }
  }

  @Override
  public <T> void fetch(Supplier<T> work, ToLongFunction<T> weight, Consumer<T> then) {
    users++;
    readers.add(
        work,
        weight,
        found -> {
          release();
          then.accept(found);
        });
  }

  @Override
  public void release() {
    if (--users == 0) {
      moment.close();
      data.reads--;
    }
  }
}
