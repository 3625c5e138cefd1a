package dev.arkdb.daemon.data.rows;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import java.nio.ByteBuffer;

/**
 * Where everything lies in the one sorted space of rows. A user's key is its collection's name, a
 * zero byte and the key. No name begins with a control character, so those keys are Ark's own.
 * docs/internals/data.md lists what each of them holds.
 */
public final class StoredKeys {
  public static final Span OWN = new Span(of(1), of(' '));
  public static final Span USERS = new Span(of(' '), Span.END);

  public static final Bytes RIGHTS = of(1, 'a');
  public static final Bytes TOKEN_SECRET = of(1, 'a', 'k');
  public static final Bytes ROLE = of(1, 'a', 'r');
  public static final Bytes AUTH = of(1, 'a', 's');
  public static final Bytes USER = of(1, 'a', 'u');
  public static final Bytes SETTINGS = of(1, 'c');
  public static final Bytes HIGHEST_TOKEN = of(1, 'f');
  private static final Bytes GAPS = of(1, 'g');
  public static final Bytes JUMP_OWED = of(1, 'j');
  private static final Bytes TIES = of(1, 'k');
  public static final Bytes LEASES = of(1, 'l');
  public static final Bytes LEASE_COUNT = of(1, 'n');
  public static final Bytes IMPLIED = of(1, 'p');
  public static final Bytes SETTLED_TO = of(1, 'q');
  public static final Bytes REVISIONS = of(1, 'r');
  public static final Bytes LEASE_CLOCK = of(1, 't');

  public static final Bytes LOSS = of(1, 'w');
  private static final Bytes VERSIONS = of(2);
  private static final Bytes RECORDS = of(3);
  private static final Bytes RANGE_DELETIONS = of(4);
  private static final Bytes SETTLED_KEYS = of(5);
  private static final Bytes ZERO = of(0);

  private StoredKeys() {}

  private static Bytes of(int... bytes) {
    var array = new byte[bytes.length];
    for (int i = 0; i < bytes.length; i++) {
      array[i] = (byte) bytes[i];
    }
    return Bytes.wrap(array);
  }

  public static boolean isUsers(Bytes key) {
    return !OWN.contains(key);
  }

  /** Whether only a release of feature level 4 knows what such a row means. */
  public static boolean isOfLevel4(Bytes key) {
    return key.equals(IMPLIED) || key.startsWith(SETTLED_KEYS) || key.startsWith(RIGHTS);
  }

  /** The index of a user's key's first zero byte, or its size if it has none. */
  public static int nameLength(Bytes key) {
    int length = 0;
    while (length < key.size() && key.array()[length] != 0) {
      length++;
    }
    return length;
  }

  public static Bytes collection(Bytes key) {
    return key.part(0, nameLength(key));
  }

  public static Span keysOf(Bytes collection) {
    return Span.prefixed(collection.plus(ZERO));
  }

  /** Whether these are all the keys of one collection. */
  public static boolean isWholeCollection(Span keys) {
    return keys.equals(keysOf(collection(keys.from())));
  }

  /** Users' keys in words, such as: the prefix "a/" in "orders". */
  public static String describe(Span keys) {
    Bytes collection = collection(keys.from());
    if (keys.equals(USERS)) {
      return "every collection";
    } else if (isWholeCollection(keys)) {
      return "all of " + collection.quoted();
    }
    String from = rest(keys.from(), collection.size() + 1).quoted();
    String in = " in " + collection.quoted();
    if (keys.equals(Span.of(keys.from()))) {
      return "the key " + from + in;
    } else if (keys.equals(Span.prefixed(keys.from()))) {
      return "the prefix " + from + in;
    } else if (keys.to().equals(keysOf(collection).to())) {
      return "the keys from " + from + " on" + in;
    }
    return "the keys from "
        + from
        + " and below "
        + rest(keys.to(), collection.size() + 1).quoted()
        + in;
  }

  public static Bytes settings(Bytes collection) {
    return SETTINGS.plus(collection);
  }

  public static Bytes revisions(Bytes collection) {
    return REVISIONS.plus(collection);
  }

  public static Bytes gaps(Bytes collection) {
    return GAPS.plus(collection);
  }

  public static Bytes lease(long id) {
    return LEASES.plus(Bytes.numbers(id));
  }

  /** The row that ties a key to a lease. */
  public static Bytes tie(long lease, Bytes key) {
    return TIES.plus(Bytes.numbers(lease)).plus(key);
  }

  public static Span ties(long lease, Span keys) {
    return new Span(tie(lease, keys.from()), tie(lease, keys.to()));
  }

  public static long leaseOfTie(Bytes tie) {
    return tie.numberAt(TIES.size());
  }

  public static Bytes keyOfTie(Bytes tie) {
    return rest(tie, TIES.size() + Long.BYTES);
  }

  /** What follows a prefix of this length. */
  public static Bytes rest(Bytes key, int prefix) {
    return key.part(prefix, key.size());
  }

  public static long lastNumber(Bytes key) {
    return key.numberAt(key.size() - Long.BYTES);
  }

  /** The row that lists the keys which a revision changed. */
  public static Bytes record(Bytes collection, long revision) {
    return records(collection).from().plus(Bytes.numbers(revision));
  }

  public static Span records(Bytes collection) {
    return keysOf(RECORDS.plus(collection));
  }

  public static Span records(Bytes collection, long first, long last) {
    return new Span(record(collection, first), record(collection, last + 1));
  }

  /** The row of one large range delete. A revision may have several. */
  public static Bytes rangeDeletion(Bytes collection, long revision, long index) {
    return rangeDeletions(collection).from().plus(Bytes.numbers(revision, index));
  }

  public static Span rangeDeletions(Bytes collection) {
    return keysOf(RANGE_DELETIONS.plus(collection));
  }

  /** The row that adds a key to the record of a revision, once its pending deletion is settled. */
  public static Bytes settledKey(Bytes collection, long revision, Bytes key) {
    return settledKeys(collection).from().plus(Bytes.numbers(revision)).plus(key);
  }

  public static Span settledKeys(Bytes collection, long revision, Span keys) {
    return new Span(
        settledKey(collection, revision, keys.from()), settledKey(collection, revision, keys.to()));
  }

  public static Span settledKeys(Bytes collection) {
    return keysOf(SETTLED_KEYS.plus(collection));
  }

  public static Bytes keyOfSettled(Bytes row) {
    return rest(row, nameLength(row) + 1 + Long.BYTES);
  }

  /** The row of a key as a revision left it. Such rows sort by key, and then by revision. */
  public static Bytes version(Bytes key, long revision) {
    return escaped(key).plus(ZERO).plus(ZERO).plus(Bytes.numbers(revision));
  }

  /** The rows of all versions of these keys. */
  public static Span versions(Span keys) {
    return new Span(escaped(keys.from()), escaped(keys.to()));
  }

  /** A zero byte becomes 0 and 255, so that two zeros can end the key and the order stays. */
  private static Bytes escaped(Bytes key) {
    ByteBuffer out = ByteBuffer.allocate(1 + 2 * key.size()).put(VERSIONS.array());
    for (byte each : key.array()) {
      out.put(each);
      if (each == 0) {
        out.put((byte) 255);
      }
    }
    return Bytes.wrap(out.array()).part(0, out.position());
  }

  public static Bytes keyOfVersion(Bytes version) {
    int end = version.size() - 2 - Long.BYTES;
    ByteBuffer out = ByteBuffer.allocate(end);
    for (int at = 1; at < end; at += version.array()[at] == 0 ? 2 : 1) {
      out.put(version.array()[at]);
    }
    return Bytes.wrap(out.array()).part(0, out.position());
  }
}
