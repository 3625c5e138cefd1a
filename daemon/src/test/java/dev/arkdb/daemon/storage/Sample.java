package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** A small member that has been through everything: trimming, checkpoints, a rollback, a vote. */
final class Sample {
  static final long SET_ID = 0x0123456789abcdefL;

  private Sample() {}

  /** Checked-in files hold exactly this, so it must never change. */
  static Model model() {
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
  static Rig member() {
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
   * What a power cut leaves while such a member overwrites pages, so that it needs its redo file.
   */
  static SimulatedDisk insideCheckpoint() {
    Rig rig = member();
    var images = new ArrayList<SimulatedDisk>();
    rig.disk.observe(
        operation -> {
          if (operation.equals("write data") && isApplying(rig.disk.contents("data"))) {
            images.add(rig.disk.afterPowerCut(new SplittableRandom(1)));
          }
        });
    rig.store.close();
    return images.get(0);
  }

  static boolean isApplying(byte[] dataFile) {
    return FileHeader.DATA.decode(Arrays.copyOf(dataFile, FileHeader.SIZE), "data")[4] != 0;
  }
}
