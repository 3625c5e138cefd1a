package dev.arkdb.client;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.ScanRequest;
import java.util.Comparator;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Some keys of a collection, and how a scan reads them. Keys are ordered as unsigned bytes.
 * Immutable.
 */
public final class Range {
  public static final Range ALL = new Range(ScanRequest.getDefaultInstance());

  private final ScanRequest request;

  /** Set if this is what a page left. */
  private final @Nullable Moment moment;

  private Range(ScanRequest request) {
    this(request, null);
  }

  private Range(ScanRequest request, @Nullable Moment moment) {
    this.request = request;
    this.moment = moment;
  }

  public static Range prefix(String prefix) {
    return prefix(ByteString.copyFromUtf8(prefix));
  }

  public static Range prefix(ByteString prefix) {
    return new Range(ScanRequest.newBuilder().setPrefix(prefix).build());
  }

  /** This key alone. */
  public static Range key(String key) {
    return key(ByteString.copyFromUtf8(key));
  }

  public static Range key(ByteString key) {
    return prefix(key).before(key.concat(ByteString.copyFrom(new byte[1])));
  }

  static Range of(KeyRange keys) {
    Range open = prefix(keys.getPrefix()).from(keys.getStart());
    return keys.hasEnd() ? open.before(keys.getEnd()) : open;
  }

  /** Only this key and later ones. */
  public Range from(String key) {
    return from(ByteString.copyFromUtf8(key));
  }

  public Range from(ByteString key) {
    return new Range(request.toBuilder().setStart(key).build());
  }

  /** Only keys before this one. */
  public Range before(String key) {
    return before(ByteString.copyFromUtf8(key));
  }

  public Range before(ByteString key) {
    return new Range(request.toBuilder().setEnd(key).build());
  }

  /** At most this many items in a page. A page never has more than 1,000, or much over 1 MiB. */
  public Range pageSize(int items) {
    if (items < 1) {
      throw new IllegalArgumentException("A page holds at least one item, not " + items + ".");
    }
    return new Range(request.toBuilder().setLimit(items).build(), moment);
  }

  /** From the last key to the first. */
  public Range reversed() {
    return new Range(request.toBuilder().setReverse(true).build());
  }

  /** With empty values. */
  public Range keysOnly() {
    return new Range(request.toBuilder().setKeysOnly(true).build(), moment);
  }

  /** As the keys were at this revision of a collection with history. */
  public Range atRevision(long revision) {
    return new Range(request.toBuilder().setRevision(checkedRevision(revision)).build());
  }

  static long checkedRevision(long revision) {
    if (revision < 1) {
      throw new IllegalArgumentException(
          "Revisions count from 1, so there is no " + revision + ".");
    }
    return revision;
  }

  public boolean contains(ByteString key) {
    Comparator<ByteString> order = ByteString.unsignedLexicographicalComparator();
    return key.startsWith(request.getPrefix())
        && order.compare(key, request.getStart()) >= 0
        && (!request.hasEnd() || order.compare(key, request.getEnd()) < 0);
  }

  /** The key that {@link #before} gave. */
  public Optional<ByteString> end() {
    return request.hasEnd() ? Optional.of(request.getEnd()) : Optional.empty();
  }

  /** What is left after a page that ended here. A revision is a moment by itself. */
  Range after(ByteString next, Moment shown) {
    Range rest = request.getReverse() ? before(next) : from(next);
    return request.getRevision() == 0 ? new Range(rest.request, shown) : rest;
  }

  /** The same keys, with no moment. */
  Range afresh() {
    return new Range(request);
  }

  @Nullable Moment moment() {
    return moment;
  }

  /** For a write or a watch, which are always of the present. */
  KeyRange keys() {
    if (request.getRevision() != 0) {
      throw new IllegalArgumentException("Only a scan by itself can read an earlier revision.");
    }
    var keys = KeyRange.newBuilder().setPrefix(request.getPrefix()).setStart(request.getStart());
    return (request.hasEnd() ? keys.setEnd(request.getEnd()) : keys).build();
  }

  ScanRequest.Builder toRequest() {
    return request.toBuilder();
  }
}
