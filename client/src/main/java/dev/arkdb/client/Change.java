package dev.arkdb.client;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.KeyChange;
import dev.arkdb.api.v1.WatchResponse;
import java.util.AbstractList;
import java.util.List;
import java.util.Optional;

/**
 * A committed change of one key, or the deletion of many.
 *
 * @param value empty if the key was deleted
 * @param deletedRange if present, a large range delete removed all these keys, and the key is only
 *     where they begin. Only a watch of a {@link Range} gives such a change.
 */
public record Change(
    ByteString key, Optional<ByteString> value, Version version, Optional<Range> deletedRange) {
  public Change(ByteString key, Optional<ByteString> value, Version version) {
    this(key, value, version, Optional.empty());
  }

  /** A view and no copy, since thousands of watches may share one response. */
  static List<Change> allIn(WatchResponse response) {
    return new AbstractList<>() {
      @Override
      public Change get(int index) {
        return Change.of(response.getChanges(index));
      }

      @Override
      public int size() {
        return response.getChangesCount();
      }
    };
  }

  private static Change of(KeyChange change) {
    return new Change(
        change.getKey(),
        change.hasValue() ? Optional.of(change.getValue()) : Optional.empty(),
        Version.of(change.getVersion()),
        change.hasDeletedRange()
            ? Optional.of(Range.of(change.getDeletedRange()))
            : Optional.empty());
  }

  /** The key, read as UTF-8. */
  public String keyText() {
    return key.toStringUtf8();
  }

  /** The value, read as UTF-8. */
  public Optional<String> text() {
    return value.map(ByteString::toStringUtf8);
  }
}
