package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Comparison;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.Transaction;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.data.reads.RangeQuery;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.etcd.wire.Compare;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import dev.arkdb.etcd.wire.RequestOp;
import dev.arkdb.etcd.wire.TxnRequest;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;

/**
 * etcd's requests as Ark's own. What a write reads is left out: {@link TxnAnswer} takes that from
 * the history afterwards, so it is neither logged nor read on the protocol thread.
 */
final class Translation {
  private Translation() {}

  /** No lease has a negative id, and a native call refuses one. */
  static long lease(long id) {
    EtcdError.unless(id >= 0, EtcdError.LEASE_NOT_FOUND);
    return id;
  }

  static Operation of(PutRequest put) {
    Operation.Builder operation = EtcdKeys.operation().setKey(put.getKey());
    if (put.getIgnoreValue() || put.getIgnoreLease()) {
      Operation.Amendment.Builder amendment = operation.getAmendBuilder();
      if (!put.getIgnoreValue()) {
        amendment.setValue(put.getValue());
      }
      if (!put.getIgnoreLease()) {
        amendment.setLease(lease(put.getLease()));
      }
    } else if (put.getLease() != 0) {
      operation.getLeasedPutBuilder().setValue(put.getValue()).setLease(lease(put.getLease()));
    } else {
      operation.setPut(put.getValue());
    }
    return operation.build();
  }

  static Operation of(DeleteRangeRequest delete) {
    Operation.Builder operation = EtcdKeys.operation();
    if (isOneKey(delete.getKey(), delete.getRangeEnd())) {
      return operation
          .setKey(delete.getKey())
          .setDelete(Operation.Delete.getDefaultInstance())
          .build();
    }
    return operation
        .setDeleteRange(EtcdKeys.range(EtcdKeys.span(delete.getKey(), delete.getRangeEnd())))
        .build();
  }

  /** Whether a range is the one operation that becomes a check of its revision. */
  static boolean isChecked(RangeRequest range) {
    return range.getRevision() > 0;
  }

  static Operation of(TxnRequest txn) {
    var transaction =
        Transaction.newBuilder()
            .addAllThen(of(txn.getSuccessList()))
            .addAllOtherwise(of(txn.getFailureList()));
    txn.getCompareList().forEach(compare -> transaction.addCompare(of(compare)));
    return Operation.newBuilder().setTransaction(transaction).build();
  }

  private static List<Operation> of(List<RequestOp> branch) {
    var operations = new ArrayList<Operation>(branch.size());
    for (RequestOp each : branch) {
      if (each.hasRequestPut()) {
        operations.add(of(each.getRequestPut()));
      } else if (each.hasRequestDeleteRange()) {
        operations.add(of(each.getRequestDeleteRange()));
      } else if (each.hasRequestTxn()) {
        operations.add(of(each.getRequestTxn()));
      } else if (isChecked(each.getRequestRange())) {
        operations.add(
            EtcdKeys.operation().setReadRevision(each.getRequestRange().getRevision()).build());
      }
    }
    return operations;
  }

  static Comparison.Builder of(Compare compare) {
    Comparison.Builder comparison = EtcdKeys.comparison();
    if (compare.getTarget() != Compare.CompareTarget.VALUE && operand(compare) < 0) {
      // Native numbers have no sign. Every stored one is above this, as a missing key's 0 is too.
      boolean fails =
          compare.getResult() == Compare.CompareResult.EQUAL
              || compare.getResult() == Compare.CompareResult.LESS;
      return comparison.setRange(EtcdKeys.range(EtcdKeys.NONE)).setExists(fails);
    }
    if (isOneKey(compare.getKey(), compare.getRangeEnd())) {
      comparison.setKey(compare.getKey());
    } else {
      comparison.setRange(EtcdKeys.range(EtcdKeys.span(compare.getKey(), compare.getRangeEnd())));
    }
    comparison.setRelation(Comparison.Relation.valueOf(compare.getResult().name()));
    return switch (compare.getTarget()) {
      case VERSION -> comparison.setWrites(operand(compare));
      case CREATE -> comparison.setCreated(operand(compare));
      case MOD -> comparison.setRevision(operand(compare));
      case LEASE -> comparison.setLease(operand(compare));
      default -> comparison.setValue(compare.getValue());
    };
  }

  static RangeQuery query(RangeRequest range) {
    long limit = range.getLimit() > 0 ? range.getLimit() : RangeQuery.ALL - 1;
    boolean descends = range.getSortOrder() == RangeRequest.SortOrder.DESCEND;
    Comparator<Row> order =
        switch (range.getSortTarget()) {
          case VERSION -> Comparator.comparingLong(row -> row.stamp().writes());
          case CREATE -> Comparator.comparingLong(row -> row.stamp().created());
          case MOD -> Comparator.comparingLong(row -> row.stamp().revision());
          case VALUE -> Comparator.comparing(Row::value);
          default -> null;
        };
    Predicate<Row> filter =
        row ->
            within(row.stamp().revision(), range.getMinModRevision(), range.getMaxModRevision())
                && within(
                    row.stamp().created(),
                    range.getMinCreateRevision(),
                    range.getMaxCreateRevision());
    // Given a target but no order, etcd sorts only the first keys: one more than the limit.
    boolean few = range.getSortOrder() == RangeRequest.SortOrder.NONE && !hasFilters(range);
    return new RangeQuery(
        EtcdKeys.span(range.getKey(), range.getRangeEnd()),
        few ? Math.min(limit, RangeQuery.ALL - 1) + 1 : RangeQuery.ALL,
        hasFilters(range) ? filter : null,
        order != null && descends ? order.reversed() : order,
        order == null && descends,
        range.getCountOnly() ? 0 : limit,
        isAnsweredFromIndex(range),
        true);
  }

  static boolean hasFilters(RangeRequest range) {
    return (range.getMinModRevision()
            | range.getMaxModRevision()
            | range.getMinCreateRevision()
            | range.getMaxCreateRevision())
        != 0;
  }

  private static boolean within(long revision, long least, long most) {
    return revision >= least && (most == 0 || revision <= most);
  }

  /** etcd answers for keys alone from its index, which does not know their leases. */
  private static boolean isAnsweredFromIndex(RangeRequest range) {
    return range.getKeysOnly() && range.getSortTarget() != RangeRequest.SortTarget.VALUE;
  }

  static RangeResponse.Builder found(RangeRequest range, List<Row> rows) {
    var response = RangeResponse.newBuilder();
    for (Row row : rows) {
      KeyValue.Builder shown =
          EtcdKeys.keyValue(range.getKeysOnly() ? row.withValue(Bytes.EMPTY) : row);
      response.addKvs(isAnsweredFromIndex(range) ? shown.clearLease() : shown);
    }
    return response;
  }

  private static long operand(Compare compare) {
    return switch (compare.getTarget()) {
      case VERSION -> compare.getVersion();
      case CREATE -> compare.getCreateRevision();
      case MOD -> compare.getModRevision();
      default -> compare.getLease();
    };
  }

  private static boolean isOneKey(ByteString key, ByteString end) {
    return end.isEmpty() && key.size() <= KeyLimits.ETCD.key();
  }
}
