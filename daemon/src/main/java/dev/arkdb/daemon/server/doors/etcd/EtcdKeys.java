package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Comparison;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.etcd.wire.KeyValue;

/** etcd's keys and ranges as Ark stores them, and back. */
final class EtcdKeys {
  static final String COLLECTION = KeyLimits.ETCD_COLLECTION;
  static final Span ALL = StoredKeys.keysOf(Bytes.utf8(COLLECTION));
  static final Span NONE = new Span(ALL.from(), ALL.from());

  /** As a range's end, it means that there is none. */
  static final ByteString ZERO = ByteString.copyFrom(new byte[1]);

  private EtcdKeys() {}

  /** Of a bound that is longer than any key, one byte more than the longest decides every order. */
  static Bytes stored(ByteString key) {
    int size = Math.min(key.size(), KeyLimits.ETCD.key() + 1);
    return ALL.from().plus(EntryCodec.decode(key.substring(0, size)));
  }

  static Span span(ByteString key, ByteString end) {
    if (end.isEmpty()) {
      return key.size() > KeyLimits.ETCD.key() ? NONE : Span.of(stored(key));
    }
    return new Span(stored(key), end.equals(ZERO) ? ALL.to() : stored(end));
  }

  static KeyRange range(Span span) {
    return RowCodec.range(span.isEmpty() ? NONE : span);
  }

  static KeyValue.Builder keyValue(Row row) {
    return KeyValue.newBuilder()
        .setKey(RowCodec.userKey(row.key()))
        .setCreateRevision(row.stamp().created())
        .setModRevision(row.stamp().revision())
        .setVersion(row.stamp().writes())
        .setValue(EntryCodec.encode(row.value()))
        .setLease(row.stamp().lease());
  }

  static Comparison.Builder comparison() {
    return Comparison.newBuilder().setCollection(COLLECTION);
  }

  static Operation.Builder operation() {
    return Operation.newBuilder().setCollection(COLLECTION);
  }
}
