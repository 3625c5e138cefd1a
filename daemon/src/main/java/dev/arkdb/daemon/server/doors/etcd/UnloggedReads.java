package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.etcd.wire.RequestOp;
import java.util.ArrayList;
import java.util.List;

/**
 * The rights for what a request reads outside its write: ranges, previous values, and the
 * comparisons of a transaction that only reads. As in etcd, a branch that is not taken counts too.
 */
final class UnloggedReads {
  private UnloggedReads() {}

  static Need of(RequestOp.Builder request) {
    var needs = new ArrayList<Need>();
    add(request.build(), needs);
    return needs.isEmpty() ? Need.KNOWN : Need.all(needs);
  }

  private static void add(RequestOp operation, List<Need> needs) {
    if (operation.hasRequestRange()) {
      add(operation.getRequestRange().getKey(), operation.getRequestRange().getRangeEnd(), needs);
    } else if (operation.getRequestPut().getPrevKv()) {
      add(operation.getRequestPut().getKey(), ByteString.EMPTY, needs);
    } else if (operation.getRequestDeleteRange().getPrevKv()) {
      add(
          operation.getRequestDeleteRange().getKey(),
          operation.getRequestDeleteRange().getRangeEnd(),
          needs);
    } else if (operation.hasRequestTxn()) {
      operation
          .getRequestTxn()
          .getCompareList()
          .forEach(each -> add(each.getKey(), each.getRangeEnd(), needs));
      RequestRules.both(operation.getRequestTxn()).forEach(each -> add(each, needs));
    }
  }

  private static void add(ByteString key, ByteString end, List<Need> needs) {
    needs.add(
        access ->
            access.isAdministrator()
                ? null
                : Need.of(Right.READ, EtcdKeys.span(key, end)).lackedBy(access));
  }
}
