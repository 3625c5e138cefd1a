package dev.arkdb.daemon.data;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.history.HistoryBudget;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.history.SweepSchedule;
import dev.arkdb.daemon.data.keys.CollectionSettings;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.keys.Evaluation;
import dev.arkdb.daemon.data.keys.KnownSettings;
import dev.arkdb.daemon.data.keys.Settler;
import dev.arkdb.daemon.data.leases.Lease;
import dev.arkdb.daemon.data.leases.LeaseClock;
import dev.arkdb.daemon.data.leases.LeaseDeadlines;
import dev.arkdb.daemon.data.leases.LeaseWriter;
import dev.arkdb.daemon.data.rights.Rights;
import dev.arkdb.daemon.data.rights.RightsWriter;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.PendingDeletion;
import dev.arkdb.daemon.data.rows.Postponed;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.RowPage;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a primary knows of the data beside the rows. Nothing here outlives its term. */
final class TermAuthor implements Author {
  private final Overlay latest;
  private final KnownSettings settings;
  private final LeaseClock clock;
  private final LeaseDeadlines deadlines = new LeaseDeadlines();
  private final SweepSchedule leftovers;
  private final HistoryBudget budget;
  private final StepSizes sizes;
  private final Rights rights;
  private ImpliedChanges implied;
  private long now;

  TermAuthor(
      Overlay latest,
      Rights rights,
      HistoryBudget budget,
      long timeout,
      long spared,
      StepSizes sizes,
      long now) {
    this.sizes = sizes;
    this.rights = rights;
    implied = ImpliedChanges.of(latest.get(StoredKeys.IMPLIED));
    this.latest = latest;
    this.budget = budget;
    this.now = now;
    leftovers = new SweepSchedule(spared);
    settings = new KnownSettings(latest);
    clock = new LeaseClock(latest, timeout, now);
    latest.scan(
        Revisions.ROWS,
        false,
        row -> {
          leftovers.note(Update.of(row), now);
          return true;
        });
    if (LeaseWriter.count(latest) > 0) {
      deadlines.load(latest, Lease.ROWS);
    }
  }

  private Draft draft(Gtid gtid, int level) {
    return new Draft(latest, implied, gtid, level, sizes);
  }

  @Override
  public Step evaluate(Command command, Write.@Nullable Retry retry, Gtid gtid, int level) {
    Command.ChangeRights change = command.changeOfRights();
    if (change != null) {
      return new Log(
          RightsWriter.write(
              change.edit(), change.certificates(), retry, draft(gtid, level), rights));
    }
    try {
      return new Log(Evaluation.of(command, retry, () -> draft(gtid, level), settings, clock));
    } catch (Postponed e) {
      if (e.rows.isEmpty()) {
        return new Refuse(requireNonNull(e.getMessage()), e.level);
      }
      Draft draft = draft(gtid, level);
      new Settler(draft).settle(e.rows);
      return new Prepare(requireNonNull(unlessEmpty(draft)));
    }
  }

  @Override
  public boolean putReads(String collection) {
    return !implied.deletions().isEmpty() || settings.hasHistory(collection);
  }

  @Override
  public void forEachRead(Command command, Consumer<Bytes> key, Consumer<RowPage.Range> page) {
    command.forEachRead(
        put -> putReads(StoredKeys.collection(put).toString()),
        read -> {
          key.accept(read);
          long base = implied.base(StoredKeys.collection(read));
          if (base != 0) {
            key.accept(StoredKeys.version(read, base));
          }
        },
        page);
  }

  @Override
  public boolean addsNothing(Command command) {
    return command.allOperations().stream().noneMatch(this::adds);
  }

  private boolean adds(Command.Operation operation) {
    Command.Action action = operation.action();
    if (action instanceof Command.Configure change) {
      return Boolean.TRUE.equals(change.history()) && !settings.ofKey(operation.key()).history();
    }
    return action instanceof Command.Put
        || action instanceof Command.Copy
        || action instanceof Command.Amend
        || action instanceof Command.Increment
        || action instanceof Command.Grant;
  }

  @Override
  public @Nullable String concernNamedBy(Command command) {
    return command.operations().size() == 1
            && command.operations().get(0).action() instanceof Command.Configure change
        ? change.concern()
        : null;
  }

  @Override
  public SortedMap<String, String> requiredConcerns() {
    return settings.concerns();
  }

  /** A renewal that was confirmed and then rolled back would mislead its holder (D8). */
  @Override
  public Demands demandsOn(Entry entry) {
    boolean committed = false;
    SortedSet<String> concerns = null;
    String history = null;
    for (Bytes key : keysOf(entry)) {
      committed |= !StoredKeys.isUsers(key);
      CollectionSettings own = settings.ofKey(key);
      if (own.history() && history == null) {
        history = StoredKeys.collection(key).toString();
      }
      if (!own.concern().isEmpty()) {
        concerns = concerns == null ? new TreeSet<>() : concerns;
        concerns.add(own.concern());
      }
    }
    return committed || concerns != null
        ? new Demands(committed, concerns == null ? Demands.NONE.concerns() : concerns, history)
        : Demands.NONE;
  }

  /** The keys that an entry lists, and the collections in which it hides keys. */
  private static List<Bytes> keysOf(Entry entry) {
    var keys = new ArrayList<Bytes>(entry.mutations().size());
    entry.mutations().forEach(mutation -> keys.add(mutation.key()));
    for (PendingDeletion deletion : ImpliedChanges.NONE.after(entry).deletions()) {
      if (deletion.version().equals(entry.gtid())) {
        keys.addAll(deletion.revisions().keySet());
      }
    }
    return keys;
  }

  @Override
  public void logged(Entry entry) {
    implied = implied.after(entry);
    for (Write.Mutation mutation : entry.mutations()) {
      if (!StoredKeys.isUsers(mutation.key())) {
        Update update = mutation.at(entry.gtid());
        settings.note(update);
        deadlines.note(update);
        leftovers.note(update, now);
      }
    }
  }

  @Override
  public void advance(long now, boolean serving) {
    this.now = now;
    clock.advance(now, serving);
  }

  @Override
  public long leaseTime() {
    return clock.millis();
  }

  @Override
  public @Nullable Write nextChore(Gtid gtid, int level, Gtid commit) {
    Lease overdue = deadlines.overdue(latest, clock.confirmedBefore(commit));
    if (overdue != null) {
      var revoke = new Command.Operation(Bytes.EMPTY, new Command.Revoke(overdue.id()), null);
      Step step = evaluate(new Command(List.of(revoke)), null, gtid, level);
      if (step instanceof Log end) {
        return end.write();
      } else if (step instanceof Prepare first) {
        return first.write();
      }
    }
    Draft draft = draft(gtid, level);
    if (!deadlines.isEmpty() && clock.isDueForLog(deadlines.first())) {
      clock.log(draft);
    }
    return unlessEmpty(draft);
  }

  @Override
  public @Nullable Write cleanUp(Gtid gtid, int level) {
    Draft draft = draft(gtid, level);
    if (implied.deletions().isEmpty()) {
      leftovers.sweep(draft, now);
    } else {
      new Settler(draft).step();
    }
    return unlessEmpty(draft);
  }

  @Override
  public @Nullable Write makeRoom(Gtid gtid, int level, long spareBytes) {
    Draft draft = draft(gtid, level);
    budget.enforce(draft, spareBytes, now);
    return unlessEmpty(draft);
  }

  @Override
  public @Nullable Write jump(Gtid gtid, Instant time, Loss loss) {
    Draft draft = draft(gtid, LEVEL);
    Renumbering.jump(draft, time, loss);
    return unlessEmpty(draft);
  }

  private static @Nullable Write unlessEmpty(Draft draft) {
    return draft.mutations().isEmpty() ? null : new Write(draft.mutations(), null, List.of(), null);
  }
}
