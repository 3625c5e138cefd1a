package dev.arkdb.daemon.data;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Invariant;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Works out what a command comes to, against the primary's latest data. */
final class Evaluation {
  private static final int MAX_DIGITS = 20;

  private final Overlay data;
  private final Gtid gtid;
  private final List<Write.Mutation> mutations = new ArrayList<>();
  private final List<Write.Result> results = new ArrayList<>();

  private Evaluation(Overlay data, Gtid gtid) {
    this.data = data;
    this.gtid = gtid;
  }

  static Write of(Command command, Write.@Nullable Retry retry, Overlay data, Gtid gtid) {
    var evaluation = new Evaluation(data, gtid);
    List<Command.Operation> operations = command.operations();
    for (int index = 0; index < operations.size(); index++) {
      Write.Reason reason = evaluation.apply(operations.get(index));
      if (reason != null) {
        return new Write(List.of(), retry, List.of(), new Write.Rejection(reason, index));
      }
    }
    return new Write(evaluation.mutations, retry, evaluation.results, null);
  }

  private Write.@Nullable Reason apply(Command.Operation operation) {
    Bytes key = operation.key();
    Command.Action action = operation.action();
    Gtid expected = operation.expected();
    Row current = expected == null && action instanceof Command.Put ? null : read(key);
    if (expected != null && !expected.equals(current == null ? Gtid.ZERO : current.version())) {
      return Write.Reason.CONDITION_FAILED;
    }
    if (action instanceof Command.Increment increment) {
      return add(key, current, increment.by());
    }
    if (action instanceof Command.Put put) {
      mutations.add(new Write.Mutation(key, put.value()));
      results.add(new Write.Result(false, 0));
    } else {
      Invariant.check(action instanceof Command.Delete, "every action has a meaning");
      if (current != null) {
        mutations.add(new Write.Mutation(key, null));
      }
      results.add(new Write.Result(current != null, 0));
    }
    return null;
  }

  private Write.@Nullable Reason add(Bytes key, @Nullable Row current, long by) {
    if (current != null && current.value().size() > MAX_DIGITS) {
      return Write.Reason.NOT_A_NUMBER;
    }
    try {
      long before =
          current == null ? 0 : Long.parseLong(new String(current.value().array(), US_ASCII));
      long after = Math.addExact(before, by);
      mutations.add(new Write.Mutation(key, Bytes.utf8(Long.toString(after))));
      results.add(new Write.Result(current != null, after));
      return null;
    } catch (NumberFormatException e) {
      return Write.Reason.NOT_A_NUMBER;
    } catch (ArithmeticException e) {
      return Write.Reason.OVERFLOW;
    }
  }

  /** An operation sees those before it in the same write. */
  private @Nullable Row read(Bytes key) {
    for (int index = mutations.size() - 1; index >= 0; index--) {
      Write.Mutation earlier = mutations.get(index);
      if (earlier.key().equals(key)) {
        Bytes value = earlier.value();
        return value == null ? null : new Row(key, value, gtid);
      }
    }
    return data.read(key);
  }
}
