package dev.arkdb.daemon.storage.rig;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.Write;
import java.util.List;
import java.util.TreeMap;

/** Entries for tests. */
public final class Entries {
  private Entries() {}

  public static Entry put(Gtid gtid, String key, String value) {
    var mutation = new Write.Mutation(Bytes.utf8(key), value == null ? null : Bytes.utf8(value));
    return write(gtid, List.of(mutation));
  }

  public static Entry write(Gtid gtid, List<Write.Mutation> mutations) {
    return new Entry(gtid, new Write(mutations, null, List.of(), null));
  }

  public static Entry configuration(Gtid gtid, long setId) {
    var member = new Member("a", 7, "127.0.0.1:7400", new TreeMap<>(), true, 1);
    return new Entry(gtid, new Configuration(setId, List.of(member), List.of(), List.of()));
  }
}
