package dev.arkdb.daemon.server.queries;

import dev.arkdb.api.v1.LogResponse;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.PendingDeletion;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Words what an entry did to some keys, as far as the caller may read them. */
record LogChanges(Span keys, Access caller) {
  List<LogResponse.Change> of(Entry entry) {
    var changes = new ArrayList<LogResponse.Change>();
    if (entry.body() instanceof Write write) {
      write.deeds().stream()
          .filter(deed -> shows(deed, entry))
          .forEach(
              deed ->
                  changes.add(
                      change(deed.op(), deed.detail()).setCollection(deed.collection()).build()));
    } else if (entry.body() instanceof Configuration set
        && keys.equals(StoredKeys.USERS)
        && caller.isAdministrator()) {
      String members = set.members().stream().map(Member::name).collect(Collectors.joining(", "));
      changes.add(change("configure", members).build());
    }
    for (Write.Mutation mutation : entry.mutations()) {
      if (mutation.end() != null) {
        addRange(new Span(mutation.key(), mutation.end()), changes);
      } else if (keys.contains(mutation.key()) && caller.may(Right.READ, mutation.key())) {
        changes.add(at(mutation.key(), change(mutation.value() == null ? "delete" : "put", "")));
      }
    }
    // Later entries delete these keys, and have no caller.
    for (PendingDeletion deletion : ImpliedChanges.NONE.after(entry).deletions()) {
      if (deletion.version().equals(entry.gtid())) {
        addRange(deletion.span(), changes);
      }
    }
    return changes;
  }

  /** A deed in no collection is shown to administrators, and to the one who did it. */
  private boolean shows(Write.Deed deed, Entry entry) {
    if (deed.collection().isEmpty()) {
      return keys.equals(StoredKeys.USERS)
          && (caller.isAdministrator() || caller.name.equals(entry.caller()));
    }
    return caller.maySome(
        Right.READ, StoredKeys.keysOf(Bytes.utf8(deed.collection())).within(keys));
  }

  private void addRange(Span deleted, List<LogResponse.Change> changes) {
    Span asked = deleted.within(keys);
    List<Span> parts = asked.isEmpty() ? List.of() : caller.readable(asked);
    if (!parts.isEmpty()) {
      String detail =
          StoredKeys.describe(parts.get(0)) + (parts.size() > 1 ? ", and later keys" : "");
      changes.add(at(parts.get(0).from(), change("delete-range", detail)));
    }
  }

  private static LogResponse.Change.Builder change(String op, String detail) {
    return LogResponse.Change.newBuilder().setOp(op).setDetail(detail);
  }

  private static LogResponse.Change at(Bytes key, LogResponse.Change.Builder change) {
    return change
        .setCollection(StoredKeys.collection(key).toString())
        .setKey(RowCodec.userKey(key))
        .build();
  }
}
