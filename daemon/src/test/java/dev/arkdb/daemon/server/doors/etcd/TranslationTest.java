package dev.arkdb.daemon.server.doors.etcd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.data.changes.WatchedChange;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.data.reads.RangeQuery;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.server.calls.DataService;
import dev.arkdb.etcd.wire.Compare;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import dev.arkdb.etcd.wire.RequestOp;
import dev.arkdb.etcd.wire.ResponseOp;
import dev.arkdb.etcd.wire.TxnRequest;
import dev.arkdb.etcd.wire.TxnResponse;
import dev.arkdb.etcd.wire.WatchResponse;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The parts of the door that need no member. `e2e/etcd/run` compares the whole with etcd. */
class TranslationTest {
  private static final ByteString KEY = ByteString.copyFromUtf8("k");

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 123, 124, 20_000, 3_000_000})
  void aMessageThatIsPutTogetherFromPartsIsTheOneThatProtobufWrites(int size) {
    var range = RangeResponse.newBuilder();
    if (size > 0) {
      range.addKvsBuilder().setValue(ByteString.copyFrom(new byte[size]));
    }
    var whole = TxnResponse.newBuilder().setSucceeded(true);
    Body parts =
        Body.of(whole)
            .plus(
                Body.of(range)
                    .inField(ResponseOp.RESPONSE_RANGE_FIELD_NUMBER)
                    .inField(TxnResponse.RESPONSES_FIELD_NUMBER));
    whole.addResponsesBuilder().setResponseRange(range);

    assertThat(parts.held()).isEqualTo(whole.build().toByteString());
    assertThat(parts.size()).isEqualTo(whole.build().getSerializedSize());
  }

  @ParameterizedTest
  @CsvSource({"EQUAL, false", "LESS, false", "GREATER, true", "NOT_EQUAL, true"})
  void everyStoredNumberIsAboveANegativeOne(Compare.CompareResult result, boolean holds) {
    var compare = Compare.newBuilder().setKey(KEY).setResult(result).setVersion(-1);
    Comparison comparison = DataService.comparison(Translation.of(compare.build()).build());

    assertThat(comparison.span().isEmpty()).isTrue();
    assertThat(comparison.holdsOf(Comparison.missing(comparison.span().from()))).isEqualTo(holds);
  }

  @Test
  void aSortWithNoOrderLooksAtOneKeyMoreThanItsLimit() {
    var range =
        RangeRequest.newBuilder()
            .setKey(KEY)
            .setLimit(5)
            .setSortTarget(RangeRequest.SortTarget.MOD);

    assertThat(Translation.query(range.build()).considered()).isEqualTo(6);
    assertThat(Translation.query(range.setMinModRevision(1).build()).considered())
        .isEqualTo(RangeQuery.ALL);
    assertThat(
            Translation.query(range.setLimit(Long.MAX_VALUE).clearMinModRevision().build())
                .considered())
        .isEqualTo(RangeQuery.ALL);
  }

  @Test
  void aKeyIsPutOnceOnEachWayThroughATransaction() {
    var put = RequestOp.newBuilder().setRequestPut(PutRequest.newBuilder().setKey(KEY));
    var either = TxnRequest.newBuilder().addSuccess(put).addFailure(put);
    var twice =
        TxnRequest.newBuilder()
            .addFailure(put)
            .addFailure(RequestOp.newBuilder().setRequestTxn(either));

    RequestRules.check(either.build());
    assertThatThrownBy(() -> RequestRules.check(twice.build()))
        .hasMessage("etcdserver: duplicate key given in txn request");
  }

  @Test
  void aWatchIsSentTheEventsThatItAskedFor() {
    Bytes key = EtcdKeys.stored(KEY);
    var first = new Row(key, Bytes.utf8("1"), Gtid.ZERO, new Stamp(0, 2, 2, 1));
    var second = new Row(key, Bytes.utf8("2"), Gtid.ZERO, new Stamp(0, 2, 3, 2));
    List<WatchedChange<Long>> changes =
        List.of(
            new WatchedChange<>(3L, Update.of(second), first),
            new WatchedChange<>(4L, new Write.Mutation(key, null).at(Gtid.ZERO), second));

    assertThat(events(new EtcdWatch.Wording(true, true, 4), changes))
        .containsExactly("PUT at 3 after ", "DELETE at 4 after 2");
    assertThat(events(new EtcdWatch.Wording(true, false, 0), changes))
        .containsExactly("PUT at 3 after 1");
  }

  private static List<String> events(EtcdWatch.Wording wording, List<WatchedChange<Long>> changes) {
    return assertDoesNotThrow(() -> WatchResponse.parseFrom(wording.events(changes)))
        .getEventsList()
        .stream()
        .map(
            event ->
                "%s at %s after %s"
                    .formatted(
                        event.getType(),
                        event.getKv().getModRevision(),
                        event.getPrevKv().getValue().toStringUtf8()))
        .toList();
  }
}
