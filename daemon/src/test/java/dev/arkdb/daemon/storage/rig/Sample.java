package dev.arkdb.daemon.storage.rig;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.storage.RealStore;
import dev.arkdb.daemon.storage.Rig;
import dev.arkdb.daemon.storage.StoreSizes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A small member that has been through everything: trimming, checkpoints, a rollback, a vote. */
public final class Sample {
  public static final long SET_ID = 0x0123456789abcdefL;

  private Sample() {}

  /** Checked-in files hold exactly this, so it must never change. */
  public static Model model() {
    Model model = Model.EMPTY.appending(configuration());
    model = model.appending(new Entry(new Gtid(2, 0), new Entry.NoOp()));
    for (int i = 1; i <= 150; i++) {
      String value = i % 10 == 0 ? null : ("value " + i).repeat(i == 139 ? 3000 : i);
      var mutation =
          new Write.Mutation(
              Bytes.utf8("fruit\0key " + i % 131), value == null ? null : Bytes.utf8(value));
      var write =
          new Write(
              List.of(mutation),
              new Write.Retry(77, i),
              List.of(new Write.Result(i % 2 == 0, i)),
              null);
      model = model.appending(new Entry(new Gtid(2, i), write));
    }
    var rejection = new Write.Rejection(Write.Reason.OVERFLOW, 3);
    return model
        .appending(new Entry(new Gtid(2, 151), new Write(List.of(), null, List.of(), rejection)))
        .committing(model.log().size())
        .appending(Entries.put(new Gtid(2, 152), "fruit\0tail", "uncommitted"))
        .appending(Entries.put(new Gtid(2, 153), "fruit\0lost", "rolled back"))
        .keeping(model.log().size() + 2)
        .voting(5);
  }

  private static Entry configuration() {
    var tags = new TreeMap<>(Map.of("zone", "z"));
    var member = new Member("a", 7, "127.0.0.1:7400", tags, true, 2);
    var concern = new NamedConcern("two-zones", new TreeMap<>(Map.of("zone", 2)), false);
    return new Entry(
        new Gtid(0, 1),
        new Configuration(SET_ID, List.of(member), List.of(member), List.of(concern)));
  }

  /** A running member that holds the model, with its last changes in the journal alone. */
  public static Rig member() {
    Model model = model();
    var rig = new Rig();
    for (Entry entry : model.log()) {
      rig.store.save(new Change.Append(entry));
      rig.store.save(new Change.Commit(Gtid.min(entry.gtid(), model.at(model.committed()))));
      rig.runWorkers();
    }
    rig.append("fruit\0lost", "rolled back");
    rig.store.save(new Change.TruncateAfter(model.last()));
    rig.store.save(new Change.Vote(model.vote()));
    rig.idle();
    return rig;
  }

  /**
   * The files of such a member on a real disk, as a kill leaves them: its rows are in two tables
   * and lack the last commits, some of which are sealed and some in the journal alone.
   */
  public static Map<String, byte[]> killedMember(Path directory) throws IOException {
    Model model = model();
    var sizes = new StoreSizes(96 << 10, 32 << 10, 1 << 20, 1 << 20);
    for (List<Entry> part : List.of(model.log().subList(0, 60), model.log().subList(60, 125))) {
      try (var real = new RealStore(directory, sizes)) {
        part.forEach(real::append);
        real.commit();
      }
    }
    try (var real = new RealStore(directory, sizes)) {
      for (Entry entry : model.log().subList(125, model.committed())) {
        real.append(entry);
        real.commit();
      }
      model.log().subList(model.committed(), model.log().size()).forEach(real::append);
      real.append(Entries.put(model.last().next(), "fruit\0lost", "rolled back"));
      real.store.save(new Change.TruncateAfter(model.last()));
      real.saveAndWait(new Change.Vote(model.vote()));
      // One more record vouches for the last.
      real.saveAndWait(new Change.Vote(model.vote()));
      real.drainWorkers();
      return Fixtures.read(directory);
    }
  }
}
