package dev.arkdb.daemon.codec;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.arkdb.api.v1.Item;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.wire.WireStamp;
import java.util.List;
import java.util.function.Function;

/** Rows, stamps and ranges of keys, to and from protobuf. */
public final class RowCodec {
  private RowCodec() {}

  public static WireStamp encode(Stamp stamp) {
    return WireStamp.newBuilder()
        .setLease(stamp.lease())
        .setCreated(stamp.created())
        .setRevision(stamp.revision())
        .setWrites(stamp.writes())
        .build();
  }

  public static Stamp decode(WireStamp wire) {
    Known.fields(wire);
    return stamp(wire.getLease(), wire.getCreated(), wire.getRevision(), wire.getWrites());
  }

  private static Stamp stamp(long lease, long created, long revision, long writes) {
    return (lease | created | revision | writes) == 0
        ? Stamp.NONE
        : new Stamp(lease, created, revision, writes);
  }

  /** A row as a client sees it. */
  public static Item.Builder item(Row row) {
    return stored(row).setKey(userKey(row.key()));
  }

  /** A row as the log holds it, with its collection in its key. */
  static Item.Builder stored(Row row) {
    return Item.newBuilder()
        .setKey(EntryCodec.encode(row.key()))
        .setValue(EntryCodec.encode(row.value()))
        .setVersion(EntryCodec.encode(row.version()))
        .setLease(row.stamp().lease())
        .setCreated(row.stamp().created())
        .setRevision(row.stamp().revision())
        .setWrites(row.stamp().writes());
  }

  static Row decode(Item stored) {
    Known.fields(stored);
    return new Row(
        EntryCodec.decode(stored.getKey()),
        EntryCodec.decode(stored.getValue()),
        EntryCodec.decode(stored.getVersion()),
        stamp(stored.getLease(), stored.getCreated(), stored.getRevision(), stored.getWrites()));
  }

  public static OperationResult encode(Write.Result result, Function<Row, Item.Builder> items) {
    var wire =
        OperationResult.newBuilder()
            .setExisted(result.existed())
            .setNumber(result.number())
            .setRevision(result.revision())
            .setMore(result.more());
    result.rows().forEach(row -> wire.addItems(items.apply(row)));
    return wire.build();
  }

  static Write.Result decode(OperationResult wire) {
    Known.fields(wire);
    List<Row> rows =
        wire.getItemsCount() == 0
            ? List.of()
            : wire.getItemsList().stream().map(RowCodec::decode).toList();
    return new Write.Result(
        wire.getExisted(), wire.getNumber(), wire.getRevision(), rows, wire.getMore());
  }

  public static ByteString userKey(Bytes stored) {
    int start = Math.min(stored.size(), StoredKeys.nameLength(stored) + 1);
    return UnsafeByteOperations.unsafeWrap(stored.array(), start, stored.size() - start);
  }

  /** The span lies within one collection. */
  public static KeyRange range(Span span) {
    var range = KeyRange.newBuilder().setStart(userKey(span.from()));
    boolean open = StoredKeys.nameLength(span.to()) == span.to().size();
    return (open ? range : range.setEnd(userKey(span.to()))).build();
  }

  /** The operation that would make this change again. */
  public static Operation operation(Write.Mutation mutation) {
    var operation =
        Operation.newBuilder().setCollection(StoredKeys.collection(mutation.key()).toString());
    Bytes end = mutation.end();
    if (end != null) {
      return operation.setDeleteRange(range(new Span(mutation.key(), end))).build();
    }
    operation.setKey(userKey(mutation.key()));
    Bytes value = mutation.value();
    long lease = mutation.stamp().lease();
    if (value == null) {
      operation.setDelete(Operation.Delete.getDefaultInstance());
    } else if (lease == 0) {
      operation.setPut(EntryCodec.encode(value));
    } else {
      operation.getLeasedPutBuilder().setValue(EntryCodec.encode(value)).setLease(lease);
    }
    return operation.build();
  }
}
