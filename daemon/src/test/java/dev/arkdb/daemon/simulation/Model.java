package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.data.Command;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import java.math.BigInteger;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** What a write should do to the data, worked out without the production code. */
final class Model {
  private static final Pattern NUMBER = Pattern.compile("-?[0-9]+");

  private Model() {}

  static SortedMap<Bytes, Row> apply(
      Proposal proposal, SortedMap<Bytes, Row> before, Gtid version) {
    var after = new TreeMap<>(before);
    for (Command.Operation operation : proposal.command().operations()) {
      Bytes key = operation.key();
      Row row = after.get(key);
      if (operation.expected() != null
          && !operation.expected().equals(row == null ? Gtid.ZERO : row.version())) {
        return before;
      }
      if (operation.action() instanceof Command.Put put) {
        after.put(key, new Row(key, put.value(), version));
      } else if (operation.action() instanceof Command.Increment increment) {
        String text = row == null ? "0" : row.value().toString();
        BigInteger sum =
            NUMBER.matcher(text).matches()
                ? new BigInteger(text).add(BigInteger.valueOf(increment.by()))
                : null;
        if (sum == null || sum.bitLength() > 63) {
          return before;
        }
        after.put(key, new Row(key, Bytes.utf8(sum.toString()), version));
      } else {
        after.remove(key);
      }
    }
    return after;
  }
}
