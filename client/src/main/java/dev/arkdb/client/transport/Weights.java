package dev.arkdb.client.transport;

import com.google.protobuf.CodedOutputStream;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Comparison;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.WriteRequest;
import java.util.ArrayList;
import java.util.List;

/**
 * The memory that a member needs to hold a message. A batch of tiny puts takes twenty times its
 * size on the wire, so every bound counts this instead.
 */
public final class Weights {
  /** No valid call weighs more. */
  public static final int MAX_CALL = 4 << 20;

  private static final long CALL = 512;
  private static final int OPERATION = 400;
  private static final int ITEM = 200;

  /** The most that the fields of an operation take on the wire beside its names and its value. */
  private static final int FRAMING = 64;

  private static final int PER_OTHER_BYTE = 64;

  private Weights() {}

  public static long of(Call call) {
    long text = (long) call.getToken().size() + call.getCertificate().getSerializedSize();
    int parts = 0;
    if (call.hasWrite()) {
      for (Operation operation : operations(call.getWrite())) {
        text +=
            utf8(operation.getCollection()) + operation.getKey().size() + operation.getPut().size();
        text += operation.getLeasedPut().getValue().size() + operation.getAmend().getValue().size();
        text += size(operation.getDeleteRange()) + size(operation.getScan().getRange());
        parts++;
      }
      for (Comparison comparison : comparisons(call.getWrite())) {
        text += utf8(comparison.getCollection()) + comparison.getKey().size();
        text += size(comparison.getRange()) + comparison.getValue().size();
        parts++;
      }
    } else if (call.hasGet()) {
      text += utf8(call.getGet().getCollection()) + call.getGet().getKey().size();
    } else if (call.hasScan()) {
      ScanRequest scan = call.getScan();
      text +=
          utf8(scan.getCollection())
              + scan.getPrefix().size()
              + scan.getStart().size()
              + scan.getEnd().size();
    } else if (call.hasChanges()) {
      text += size(call.getChanges().getRange()) + call.getChanges().getStart().size();
    }
    // A few bytes of any other field can parse into several objects, so weighing them by their size
    // would let a small call fill the heap.
    long other = Math.max(0, call.getSerializedSize() - text - (parts + 2L) * FRAMING);
    long weight = CALL + text + (long) parts * OPERATION + other * PER_OTHER_BYTE;
    // All of a configuration weighs that much, so without the cap a valid one with many tags would
    // be refused as too large.
    return call.hasFound() || call.hasReconfigure() ? Math.min(weight, MAX_CALL) : weight;
  }

  public static long of(Answer answer) {
    long items = answer.getScan().getItemsCount() + 2L * answer.getChanges().getChangesCount();
    return CALL + answer.getSerializedSize() + items * ITEM;
  }

  /** Whether the call reads the data, so that its answer may be large and it may be repeated. */
  public static boolean isRead(Call call) {
    return call.hasGet()
        || call.hasScan()
        || call.hasChanges()
        || call.hasCollections()
        || call.hasLeases()
        || call.hasRights()
        || call.hasLog();
  }

  /** Those of a plain write, and of both branches of every transaction, in order. */
  public static List<Operation> operations(WriteRequest write) {
    if (isPlain(write)) {
      return write.getOperationsList();
    }
    var all = new ArrayList<Operation>();
    gather(write.getOperationsList(), all);
    gather(write.getTransaction().getThenList(), all);
    gather(write.getTransaction().getOtherwiseList(), all);
    return all;
  }

  private static boolean isPlain(WriteRequest write) {
    boolean plain = !write.hasTransaction();
    for (int i = 0; i < write.getOperationsCount(); i++) {
      plain &= !write.getOperations(i).hasTransaction();
    }
    return plain;
  }

  private static void gather(List<Operation> operations, List<Operation> all) {
    for (Operation operation : operations) {
      all.add(operation);
      if (operation.hasTransaction()) {
        gather(operation.getTransaction().getThenList(), all);
        gather(operation.getTransaction().getOtherwiseList(), all);
      }
    }
  }

  /** Those of every transaction in a write. */
  public static List<Comparison> comparisons(WriteRequest write) {
    if (isPlain(write)) {
      return List.of();
    }
    var all = new ArrayList<>(write.getTransaction().getCompareList());
    for (Operation operation : operations(write)) {
      if (operation.hasTransaction()) {
        all.addAll(operation.getTransaction().getCompareList());
      }
    }
    return all;
  }

  private static long size(KeyRange range) {
    return (long) range.getPrefix().size() + range.getStart().size() + range.getEnd().size();
  }

  private static long utf8(String text) {
    return CodedOutputStream.computeStringSizeNoTag(text);
  }
}
