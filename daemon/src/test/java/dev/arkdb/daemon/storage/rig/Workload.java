package dev.arkdb.daemon.storage.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.storage.Rig;
import dev.arkdb.daemon.storage.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Drives a store and its model with random changes, snapshots, kills and power cuts. Before every
 * operation of the disk, it also opens what a power cut at that moment could have left.
 */
public final class Workload {
  /** The model after a change. A snapshot has the number of the change before it. */
  private record Step(long change, Model model) {}

  private final SplittableRandom random;
  private final String ignoredSync;
  private final Set<String> operationsCut = new TreeSet<>();

  /** The last state known to be durable, and those since. */
  private final List<Step> steps = new ArrayList<>(List.of(new Step(0, Model.EMPTY)));

  private Rig rig;
  private long storageId;
  private long highestTerm;
  private boolean newTerm = true;

  public Workload(long seed) {
    this(seed, "");
  }

  public Workload(long seed, String ignoredSync) {
    this.ignoredSync = ignoredSync;
    random = new SplittableRandom(seed);
  }

  /** Returns the kinds of operation before which the power was cut. */
  public Set<String> run(int actions) {
    start(new SimulatedDisk());
    for (int i = 0; i < actions; i++) {
      act();
    }
    closeAndReopen();
    return operationsCut;
  }

  private Model model() {
    return steps.get(steps.size() - 1).model();
  }

  private void act() {
    Model model = model();
    int choice = random.nextInt(100);
    if (choice < 42) {
      Entry entry = nextEntry(model);
      save(new Change.Append(entry), model.appending(entry));
    } else if (choice < 56) {
      int upTo = random.nextInt(model.committed(), model.log().size() + 1);
      save(new Change.Commit(model.at(upTo)), model.committing(upTo));
    } else if (choice < 58) {
      save(new Change.Vote(++highestTerm), model.voting(highestTerm));
    } else if (choice < 61) {
      int keep = random.nextInt(model.committed(), model.log().size() + 1);
      newTerm = true;
      save(new Change.TruncateAfter(model.at(keep)), model.keeping(keep));
    } else if (choice < 70) {
      rig.store.flush();
      rig.store.endTurn();
    } else if (choice < 78) {
      rig.worker("journal").runOne();
    } else if (choice < 88) {
      runSomeWorkers();
    } else if (choice < 94) {
      rig.tick(Duration.ofMillis(random.nextInt(random.nextBoolean() ? 200 : 4000)));
    } else if (choice < 96) {
      model.checkData(rig);
    } else if (choice < 97) {
      copySnapshot(model);
    } else {
      restart();
    }
  }

  private void runSomeWorkers() {
    rig.workers.values().stream()
        .filter(any -> random.nextInt(3) == 0)
        .forEach(ManualWorker::runOne);
  }

  private void save(Change change, Model after) {
    steps.add(new Step(Long.MAX_VALUE, after));
    long number = rig.store.save(change);
    steps.set(steps.size() - 1, new Step(number, after));
  }

  private Entry nextEntry(Model model) {
    if (newTerm || random.nextInt(40) == 0) {
      newTerm = false;
      return new Entry(new Gtid(++highestTerm, 0), new Entry.NoOp());
    }
    Gtid gtid = model.last().next();
    if (random.nextInt(30) == 0) {
      return Entries.configuration(gtid, random.nextLong());
    }
    var mutations = new ArrayList<Write.Mutation>();
    for (int i = random.nextInt(1, 5); i > 0; i--) {
      int key = random.nextInt(80);
      var value =
          new byte[random.nextInt(1 << random.nextInt(1, random.nextInt(9) == 0 ? 17 : 12))];
      random.nextBytes(value);
      Bytes name = Bytes.utf8("c\0" + key + "k".repeat(key % 7 * 40));
      mutations.add(
          switch (random.nextInt(40)) {
            case 0 ->
                new Write.Mutation(name, null, Stamp.NONE, name.part(0, 3).plus(Bytes.utf8("~")));
            case 1, 2, 3, 4 ->
                new Write.Mutation(name, Bytes.wrap(value), new Stamp(key + 1, 2, 3, i), null);
            case 5, 6, 7, 8, 9, 10, 11, 12 -> new Write.Mutation(name, null);
            default -> new Write.Mutation(name, Bytes.wrap(value));
          });
    }
    return Entries.write(gtid, mutations);
  }

  /** The source shares some of our tail, and its rows are newer than the entries that it sends. */
  private void copySnapshot(Model model) {
    Model source = model.keeping(random.nextInt(model.committed(), model.log().size() + 1));
    newTerm = true;
    for (int i = random.nextInt(1, 30); i > 0; i--) {
      source = source.appending(nextEntry(source));
    }
    int end = source.log().size();
    int base = random.nextInt(end + 1);
    Storage.Snapshot snapshot = rig.store.beginSnapshot(source.at(base));
    var rows = source.committing(random.nextInt(base, end + 1)).rows().values();
    snapshot.add(List.copyOf(rows), List.of());
    snapshot.add(List.of(), source.log().subList(base, end));
    runSomeWorkers();
    if (random.nextInt(4) == 0) {
      snapshot.abandon();
      newTerm = true;
      return;
    }
    Model installed = source.committing(end);
    steps.add(new Step(Long.MAX_VALUE, installed));
    assertThat(rig.install(snapshot, installed.history())).isTrue();
    becomeDurable(installed);
  }

  private void restart() {
    switch (random.nextInt(4)) {
      case 0 -> closeAndReopen();
      case 1 -> crash(rig.disk.afterPowerCut(random));
      case 2 -> crash(rig.disk);
      default -> killInsideBackgroundWork();
    }
  }

  private static final class Killed extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  /** The next start then finds writes that it can read but that are not yet synced. */
  private void killInsideBackgroundWork() {
    var operationsLeft = new AtomicInteger(random.nextInt(30));
    rig.store.flush();
    rig.disk.observe(
        operation -> {
          if (operationsLeft.getAndDecrement() <= 0) {
            throw new Killed();
          }
        });
    rig.workers.values().forEach(ManualWorker::drain);
    rig.failures.removeIf(failure -> failure.getCause() instanceof Killed);
    crash(rig.disk);
  }

  private void closeAndReopen() {
    rig.store.close();
    assertThat(rig.disk.openFiles()).isZero();
    becomeDurable(model());
    crash(rig.disk.afterPowerCut(random));
  }

  private void crash(SimulatedDisk disk) {
    assertThat(rig.failures).isEmpty();
    forgetOvertakenSteps();
    disk.kill();
    rig = null;
    start(disk);
  }

  private void start(SimulatedDisk disk) {
    disk.observe(operation -> beforeOperation(disk, operation));
    disk.ignore(ignoredSync);
    rig = new Rig(disk, random.nextLong());
    becomeDurable(recognize(rig));
    storageId = rig.store.storageId();
    newTerm = true;
  }

  private void becomeDurable(Model model) {
    steps.clear();
    steps.add(new Step(0, model));
  }

  private void beforeOperation(SimulatedDisk disk, String operation) {
    operationsCut.add(operation.replaceAll("-.*", ""));
    if (rig != null) {
      if (random.nextInt(4) == 0) {
        runSomeWorkers();
      }
      forgetOvertakenSteps();
    }
    recognize(new Rig(disk.afterPowerCut(random), random.nextLong()));
  }

  private void forgetOvertakenSteps() {
    while (steps.size() > 1 && steps.get(1).change() <= rig.saved) {
      steps.remove(0);
    }
  }

  /** Finds the prefix of the changes that the store kept, and checks all that it holds by that. */
  private Model recognize(Rig opened) {
    Store store = opened.store;
    if (storageId != 0) {
      assertThat(store.storageId()).isEqualTo(storageId);
    }
    LogState log = store.log();
    assertThat(log.notes()).as("no power cut raises a doubt").isEqualTo(MemberNotes.NONE);
    for (int i = 0; i < steps.size(); i++) {
      Model model = steps.get(i).model();
      // A long commit is made in steps, so a crash can keep a part of it.
      Model before = steps.get(Math.max(0, i - 1)).model();
      int least = before.log().equals(model.log()) ? before.committed() : model.committed();
      int committed = model.countThrough(log.commit());
      if (model.vote() == log.maxVotedTermId()
          && model.last().equals(log.last())
          && committed >= least
          && committed <= model.committed()) {
        model.committing(committed).check(opened);
        return model.committing(committed);
      }
    }
    throw new AssertionError(
        "No durable prefix has vote %d, last %s and commit %s. The earliest allowed ends at %s."
            .formatted(
                log.maxVotedTermId(), log.last(), log.commit(), steps.get(0).model().last()));
  }
}
