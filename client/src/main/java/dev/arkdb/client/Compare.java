package dev.arkdb.client;

import static com.google.protobuf.ByteString.copyFromUtf8;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Comparison;

/**
 * What a {@link Transaction} asks of a key, or of every key in a range: {@code Compare.key("stock",
 * "apples").value(EQUAL, "3")}. A missing key, and a range with no keys, have zeros for their
 * numbers and fail every comparison of the value. Immutable.
 */
public final class Compare {
  /** How what is stored must stand to what is given. Values compare as unsigned bytes. */
  public enum Is {
    EQUAL,
    NOT_EQUAL,
    LESS,
    GREATER
  }

  /** The keys of a comparison that has yet to say what must hold of them. */
  public static final class Subject {
    private final Comparison keys;

    private Subject(Comparison.Builder keys) {
      this.keys = keys.build();
    }

    /** The key exists, or the range has a key. */
    public Compare exists() {
      return new Compare(keys.toBuilder().setExists(true));
    }

    public Compare absent() {
      return new Compare(keys.toBuilder().setExists(false));
    }

    public Compare version(Is relation, Version version) {
      return new Compare(with(relation).setVersion(version.toGtid()));
    }

    public Compare value(Is relation, String value) {
      return value(relation, copyFromUtf8(value));
    }

    public Compare value(Is relation, ByteString value) {
      return new Compare(with(relation).setValue(value));
    }

    /** As {@link Item#lease}. */
    public Compare lease(Is relation, long lease) {
      return new Compare(with(relation).setLease(lease));
    }

    /** As {@link Item#revision}. */
    public Compare revision(Is relation, long revision) {
      return new Compare(with(relation).setRevision(revision));
    }

    /** As {@link Item#created}. */
    public Compare created(Is relation, long revision) {
      return new Compare(with(relation).setCreated(revision));
    }

    /** As {@link Item#writes}. */
    public Compare writes(Is relation, long count) {
      return new Compare(with(relation).setWrites(count));
    }

    private Comparison.Builder with(Is relation) {
      return keys.toBuilder().setRelation(Comparison.Relation.valueOf(relation.name()));
    }
  }

  final Comparison message;

  private Compare(Comparison.Builder message) {
    this.message = message.build();
  }

  public static Subject key(String collection, String key) {
    return key(collection, copyFromUtf8(key));
  }

  public static Subject key(String collection, ByteString key) {
    return new Subject(Comparison.newBuilder().setCollection(collection).setKey(key));
  }

  public static Subject range(String collection, Range range) {
    return new Subject(Comparison.newBuilder().setCollection(collection).setRange(range.keys()));
  }

  /** The lock is still held by whoever got this token. See {@link Lock#token}. */
  public static Compare lockHeld(String name, long token) {
    return key(LockKeys.COLLECTION, new LockKeys(name).holder())
        .value(Is.EQUAL, Long.toString(token));
  }
}
