package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Comparison;
import dev.arkdb.api.v1.Item;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.Transaction;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.etcd.wire.Compare;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RequestOp;
import dev.arkdb.etcd.wire.TxnRequest;
import java.util.ArrayList;
import java.util.List;

/**
 * etcd's operations as native ones. What they read is left out: {@link TxnAnswer} takes that from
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

  private static Comparison.Builder of(Compare compare) {
    Comparison.Builder comparison = Comparison.newBuilder().setCollection(EtcdKeys.COLLECTION);
    if (compare.getTarget() != Compare.CompareTarget.VALUE && operand(compare) < 0) {
      // Native numbers have no sign. Every stored one is above this, as a missing key's 0 is too.
      return comparison
          .setRange(EtcdKeys.range(EtcdKeys.NONE))
          .setExists(!holds(compare, Item.getDefaultInstance()));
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

  /** For a transaction that only reads. A missing key is the empty item. */
  static boolean holds(Compare compare, Item item) {
    if (compare.getTarget() == Compare.CompareTarget.VALUE && item.getKey().isEmpty()) {
      return false;
    }
    int order =
        switch (compare.getTarget()) {
          case VERSION -> Long.compare(item.getWrites(), operand(compare));
          case CREATE -> Long.compare(item.getCreated(), operand(compare));
          case MOD -> Long.compare(item.getRevision(), operand(compare));
          case LEASE -> Long.compare(item.getLease(), operand(compare));
          default ->
              ByteString.unsignedLexicographicalComparator()
                  .compare(item.getValue(), compare.getValue());
        };
    return switch (compare.getResult()) {
      case GREATER -> order > 0;
      case LESS -> order < 0;
      case NOT_EQUAL -> order != 0;
      default -> order == 0;
    };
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
