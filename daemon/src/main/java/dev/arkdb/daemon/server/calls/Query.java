package dev.arkdb.daemon.server.calls;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.GetResponse;
import dev.arkdb.api.v1.Item;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.RowPage;
import java.util.Collections;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A checked get or scan, and how to answer it from the data. */
record Query(
    ReadConcern concern,
    Gtid after,
    String setId,
    BiConsumer<View, Consumer<Answer.Builder>> answer) {
  private static final int MAX_ITEMS = 1_000;
  private static final int MAX_PAGE_BYTES = 1 << 20;

  static Query of(GetRequest request) throws InvalidRequest {
    Bytes key = Keys.of(request.getCollectionBytes(), request.getKey());
    return new Query(
        concern(request.getReadConcern()),
        EntryCodec.decode(request.getAfter()),
        request.getSetId(),
        (view, then) -> view.get(key, row -> then.accept(answer(request.getKey(), row))));
  }

  private static Answer.Builder answer(ByteString key, @Nullable Row row) {
    var response = GetResponse.newBuilder();
    return Answer.newBuilder().setGet(row == null ? response : response.setItem(item(key, row)));
  }

  static Query of(ScanRequest request) throws InvalidRequest {
    ByteString collection = request.getCollectionBytes();
    Bytes prefix = Keys.bound(collection, request.getPrefix());
    Bytes from = Collections.max(List.of(prefix, Keys.bound(collection, request.getStart())));
    Bytes to =
        request.hasEnd()
            ? Collections.min(List.of(Keys.endOf(prefix), Keys.bound(collection, request.getEnd())))
            : Keys.endOf(prefix);
    int limit = request.getLimit() <= 0 ? MAX_ITEMS : Math.min(request.getLimit(), MAX_ITEMS);
    return new Query(
        concern(request.getReadConcern()),
        EntryCodec.decode(request.getAfter()),
        request.getSetId(),
        (view, then) -> {
          if (from.compareTo(to) < 0) {
            var range = new RowPage.Range(from, to, limit, MAX_PAGE_BYTES);
            view.scan(range, page -> then.accept(answer(page)));
          } else {
            then.accept(answer(new RowPage(List.of(), null)));
          }
        });
  }

  private static Answer.Builder answer(RowPage page) {
    var response = ScanResponse.newBuilder();
    page.rows().forEach(row -> response.addItems(item(Keys.userKey(row.key()), row)));
    if (page.next() != null) {
      response.setNext(Keys.userKey(page.next()));
    }
    return Answer.newBuilder().setScan(response);
  }

  private static Item.Builder item(ByteString key, Row row) {
    return Item.newBuilder()
        .setKey(key)
        .setValue(EntryCodec.encode(row.value()))
        .setVersion(EntryCodec.encode(row.version()));
  }

  private static ReadConcern concern(dev.arkdb.api.v1.ReadConcern concern) throws InvalidRequest {
    return switch (concern) {
      case LINEARIZABLE -> ReadConcern.LINEARIZABLE;
      case MAJORITY -> ReadConcern.MAJORITY;
      case LOCAL -> ReadConcern.LOCAL;
      case UNRECOGNIZED ->
          throw new InvalidRequest("The read concern is none of LINEARIZABLE, MAJORITY and LOCAL.");
    };
  }
}
