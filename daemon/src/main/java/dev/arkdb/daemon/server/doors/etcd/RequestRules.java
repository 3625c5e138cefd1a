package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.MessageLite;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.etcd.wire.Compare;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RequestOp;
import dev.arkdb.etcd.wire.TxnRequest;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** What etcd refuses before it looks at the data. */
final class RequestRules {
  /** Of the comparisons or a branch. A nested transaction may have what its parents leave. */
  private static final int MAX_OPERATIONS = 128;

  /** Of all branches together, which is what one native write can have beside Ark's own two. */
  private static final int MAX_IN_ALL = 998;

  private static final Status UNKNOWN_COMPARISON =
      Status.INVALID_ARGUMENT.withDescription(
          "A comparison has a target or a result that etcd's API does not define.");

  private RequestRules() {}

  /** Refuses a request that would be logged, if etcd would. */
  static void checkSize(MessageLite request) {
    EtcdError.unless(request.getSerializedSize() <= KeyLimits.ETCD.value(), EtcdError.TOO_LARGE);
  }

  static void check(RangeRequest range) {
    EtcdError.unless(!range.getKey().isEmpty(), EtcdError.EMPTY_KEY);
    EtcdError.unless(
        range.getSortOrder() != RangeRequest.SortOrder.UNRECOGNIZED
            && range.getSortTarget() != RangeRequest.SortTarget.UNRECOGNIZED,
        EtcdError.INVALID_SORT);
  }

  static void check(PutRequest put) {
    EtcdError.unless(!put.getKey().isEmpty(), EtcdError.EMPTY_KEY);
    EtcdError.unless(!put.getIgnoreValue() || put.getValue().isEmpty(), EtcdError.VALUE_PROVIDED);
    EtcdError.unless(!put.getIgnoreLease() || put.getLease() == 0, EtcdError.LEASE_PROVIDED);
  }

  static void check(DeleteRangeRequest delete) {
    EtcdError.unless(!delete.getKey().isEmpty(), EtcdError.EMPTY_KEY);
  }

  static void check(TxnRequest txn) {
    EtcdError.unless(check(txn, MAX_OPERATIONS) <= MAX_IN_ALL, EtcdError.TOO_MANY_OPERATIONS);
    new Touched().add(txn);
  }

  /** Returns the number of its comparisons and operations. */
  private static int check(TxnRequest txn, int allowed) {
    int most =
        Math.max(txn.getCompareCount(), Math.max(txn.getSuccessCount(), txn.getFailureCount()));
    EtcdError.unless(most <= allowed, EtcdError.TOO_MANY_OPERATIONS);
    for (Compare compare : txn.getCompareList()) {
      EtcdError.unless(!compare.getKey().isEmpty(), EtcdError.EMPTY_KEY);
      EtcdError.unless(
          compare.getTarget() != Compare.CompareTarget.UNRECOGNIZED
              && compare.getResult() != Compare.CompareResult.UNRECOGNIZED,
          UNKNOWN_COMPARISON);
    }
    int parts = txn.getCompareCount();
    for (RequestOp operation : both(txn)) {
      parts++;
      switch (operation.getRequestCase()) {
        case REQUEST_RANGE -> check(operation.getRequestRange());
        case REQUEST_PUT -> check(operation.getRequestPut());
        case REQUEST_DELETE_RANGE -> check(operation.getRequestDeleteRange());
        case REQUEST_TXN -> parts += check(operation.getRequestTxn(), allowed - most);
        case REQUEST_NOT_SET -> throw new EtcdError(EtcdError.KEY_NOT_FOUND);
      }
    }
    return parts;
  }

  static List<RequestOp> both(TxnRequest txn) {
    var all = new ArrayList<>(txn.getSuccessList());
    all.addAll(txn.getFailureList());
    return all;
  }

  /** The keys that operations may have changed, whichever branches they took. */
  private static final class Touched {
    private final TreeSet<Bytes> puts = new TreeSet<>();
    private final Set<Span> deletes = new HashSet<>();

    void add(TxnRequest txn) {
      var otherwise = new Touched();
      otherwise.addAll(this);
      txn.getSuccessList().forEach(this::add);
      txn.getFailureList().forEach(otherwise::add);
      addAll(otherwise);
    }

    private void addAll(Touched other) {
      puts.addAll(other.puts);
      deletes.addAll(other.deletes);
    }

    private void add(RequestOp operation) {
      if (operation.hasRequestPut()) {
        Bytes key = EtcdKeys.stored(operation.getRequestPut().getKey());
        EtcdError.unless(
            puts.add(key) && deletes.stream().noneMatch(gone -> gone.contains(key)),
            EtcdError.DUPLICATE_KEY);
      } else if (operation.hasRequestDeleteRange()) {
        DeleteRangeRequest delete = operation.getRequestDeleteRange();
        Span gone = EtcdKeys.span(delete.getKey(), delete.getRangeEnd());
        Bytes put = puts.ceiling(gone.from());
        EtcdError.unless(put == null || !gone.contains(put), EtcdError.DUPLICATE_KEY);
        // etcd lets a put follow the delete of a range with no end.
        if (!delete.getRangeEnd().equals(EtcdKeys.ZERO)) {
          deletes.add(gone);
        }
      } else if (operation.hasRequestTxn()) {
        add(operation.getRequestTxn());
      }
    }
  }
}
