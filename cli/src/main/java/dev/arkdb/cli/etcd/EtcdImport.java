package dev.arkdb.cli.etcd;

import static java.util.Objects.requireNonNull;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.loading.PartialFailure;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Progress;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ConditionFailedException;
import dev.arkdb.client.Options;
import dev.arkdb.client.OutcomeUnknownException;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.etcd.wire.Event;
import dev.arkdb.etcd.wire.KeyValue;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes a collection equal to a running etcd. It copies page after page as each is at that moment,
 * and between pages applies the changes since it began. So it needs no revision to outlast the
 * copy, and is exact once the changes have caught up.
 */
public final class EtcdImport implements AutoCloseable {
  private static final Duration ROUND = Duration.ofSeconds(1);
  private static final Duration LONGEST_SILENCE = Duration.ofMinutes(1);
  private static final int MOST_COPIES = 3;

  /** What etcd held when the import ended. */
  public record Outcome(long keys, long leases, long revision) {}

  private final EtcdConnection etcd;
  private final ArkClient ark;
  private final String collection;
  private final boolean overwrite;
  private final @Nullable BooleanSupplier stopping;
  private final Mirror mirror;
  private final MirroredLeases leases;
  private final Progress progress = new Progress();
  private EtcdChanges changes;
  private EtcdAccounts accounts = EtcdAccounts.NONE;
  private long copied;
  private boolean sawWrites;

  /** With {@code stopping}, it follows etcd until that says true. */
  public EtcdImport(
      EtcdConnection etcd,
      ArkClient ark,
      Options options,
      String collection,
      boolean overwrite,
      @Nullable BooleanSupplier stopping) {
    this.etcd = etcd;
    this.ark = ark;
    this.collection = collection;
    this.overwrite = overwrite;
    this.stopping = stopping;
    changes = new EtcdChanges(etcd, 0);
    mirror = new Mirror(ark, options, collection, isEtcds() || stopping != null);
    leases = new MirroredLeases(etcd, mirror, ark.leases().list());
  }

  private boolean isEtcds() {
    return collection.equals(KeyLimits.ETCD_COLLECTION);
  }

  public Outcome run() {
    boolean mayHaveChanged = false;
    Outcome outcome;
    try {
      prepare();
      mayHaveChanged = !accounts.isEmpty();
      accounts.store(ark.users(), EtcdAccounts.NONE);
      copy();
      if (stopping != null) {
        follow(stopping);
      }
      mirror.flushRevision();
      accounts.finish(ark.users(), etcd.login());
      outcome = new Outcome(etcd.count(), leases.count(), changes.reached());
    } catch (ConditionFailedException e) {
      throw new CommandFailure(
          CommandFailure.OUTCOME_UNKNOWN,
          ("%s has taken a write of its own, so the import has stopped, at about etcd's revision"
                  + " %s. Unless your programs have moved to Ark, run it again with --overwrite.")
              .formatted(Words.quoted(collection), changes.reached()));
    } catch (RuntimeException e) {
      throw mayHaveChanged || mirror.hasChanged() || e instanceof OutcomeUnknownException
          ? new CommandFailure(
              CommandFailure.OUTCOME_UNKNOWN,
              PartialFailure.cause(e)
                  + " The import stopped after "
                  + Words.count(copied, "key")
                  + ". It is safe to run again.")
          : new CommandFailure(PartialFailure.cause(e) + " Nothing was written.");
    }
    if (sawWrites) {
      throw new CommandFailure(
          CommandFailure.OUTCOME_UNKNOWN,
          ("The copy is of etcd's revision %s, but etcd is still taking writes. Stop its writers"
               + " and import again with --overwrite. With --follow, they stop only for the end.")
              .formatted(outcome.revision()));
    }
    return outcome;
  }

  /** Whatever would be refused is refused before anything is written. */
  private void prepare() {
    // Following itself, the set would renew its own leases for ever.
    if (isEtcds() || stopping != null) {
      etcd.requireOtherThan(ark);
    }
    leases.check();
    accounts = readAccounts();
    boolean anew = mirror.needsNewHistory();
    if (!overwrite && !mirror.isEmpty()) {
      etcd.forEachPage(
          (range, page) -> {
            checkStop();
            mirror.compare(range, page.getKvsList(), mirror::refuseToLose);
            progress.report(() -> "Comparing with the keys that Ark has...");
          });
      if (anew) {
        throw new CommandFailure(
            ("%s has had writes of its own, so its keys cannot get etcd's revisions. To replace"
                    + " them and their history, give --overwrite.")
                .formatted(Words.quoted(collection)));
      }
    }
    if (!overwrite) {
      accounts.refuseToReplace(ark.users());
    }
    if (anew) {
      mirror.beginNewHistory();
    }
  }

  private EtcdAccounts readAccounts() {
    if (isEtcds() && !etcd.isAdministrator()) {
      Output.note("The users and roles are left out. To bring them, give --etcd-user root.");
      return EtcdAccounts.NONE;
    }
    return isEtcds() ? EtcdAccounts.of(etcd) : EtcdAccounts.NONE;
  }

  private void checkStop() {
    if (stopping != null && stopping.getAsBoolean()) {
      throw new CommandFailure("Ark had not caught up with etcd.");
    }
  }

  private void copy() {
    for (int attempt = 0; attempt < MOST_COPIES; attempt++) {
      changes.close();
      changes = new EtcdChanges(etcd, etcd.revision());
      copied = 0;
      try {
        copyPages();
        catchUp();
        return;
      } catch (EtcdChanges.Compacted e) {
        sawWrites = true;
      }
    }
    throw new CommandFailure(
        "etcd keeps compacting changes before they can be read. Let it keep more revisions.");
  }

  /** A page is read after the changes so far are applied, so it never undoes one. */
  private void copyPages() {
    etcd.forEachPage(
        (range, page) -> {
          checkStop();
          mirror.reach(page.getHeader().getRevision());
          mirror.compare(
              range,
              page.getKvsList(),
              (wanted, held) -> {
                if (wanted == null) {
                  mirror.delete(requireNonNull(held).key());
                } else {
                  put(wanted);
                }
              });
          mirror.flush();
          copied += page.getKvsCount();
          applyThrough(page.getHeader().getRevision());
          progress.report(() -> "Imported " + Words.count(copied, "key") + "...");
        });
  }

  /** The delete of a key whose lease has ended is on its way. */
  private void put(KeyValue item) {
    if (item.getLease() == 0 || leases.carry(item.getLease())) {
      mirror.put(item);
    } else {
      mirror.delete(item.getKey());
    }
  }

  private void catchUp() {
    leases.survey();
    applyThrough(etcd.revision());
    leases.revokeEnded();
  }

  private void applyThrough(long revision) {
    long heardAt = System.nanoTime();
    while (changes.reached() < revision) {
      List<Event> events = changes.poll(ROUND);
      events.forEach(this::apply);
      heardAt = events.isEmpty() ? heardAt : System.nanoTime();
      if (System.nanoTime() - heardAt > LONGEST_SILENCE.toNanos()) {
        throw new CommandFailure("etcd has stopped sending its changes. Ask another member.");
      }
    }
    mirror.reach(changes.reached());
    mirror.flush();
  }

  private void apply(Event event) {
    mirror.reach(event.getKv().getModRevision());
    if (event.getType() == Event.EventType.PUT) {
      sawWrites = true;
      put(event.getKv());
    } else {
      // Leases end by themselves once their holders have stopped.
      sawWrites |= event.getPrevKv().getLease() == 0;
      mirror.delete(event.getKv().getKey());
    }
  }

  private void follow(BooleanSupplier stop) {
    progress.close();
    Output.note(
        ("Caught up with etcd's revision %s, and following. To move, stop etcd's writers, and then"
                + " end this with Ctrl-C or SIGTERM.")
            .formatted(changes.reached()));
    for (boolean last = false; !last; ) {
      last = stop.getAsBoolean();
      try {
        long until = System.nanoTime() + (last ? 0 : ROUND.toNanos());
        while (System.nanoTime() - until < 0 && !stop.getAsBoolean()) {
          applyWhatHasCome();
        }
        catchUp();
      } catch (EtcdChanges.Compacted e) {
        Output.note("etcd has compacted changes that Ark lacks. Comparing all keys again.");
        copy();
        Output.note("Caught up with etcd's revision " + changes.reached() + " again.");
      }
    }
    sawWrites = false;
    EtcdAccounts earlier = accounts;
    accounts = isEtcds() && etcd.isAdministrator() ? EtcdAccounts.of(etcd) : earlier;
    accounts.store(ark.users(), earlier);
    try {
      catchUp();
    } catch (EtcdChanges.Compacted e) {
      sawWrites = true;
    }
    leases.renewAll();
  }

  /** The changes of a moment share a write. */
  private void applyWhatHasCome() {
    List<Event> events = changes.poll(ROUND.dividedBy(10));
    for (int taken = 1; !events.isEmpty(); taken++) {
      events.forEach(this::apply);
      events = taken < 1_000 ? changes.poll(Duration.ZERO) : List.of();
    }
    mirror.flush();
  }

  @Override
  public void close() {
    progress.close();
    changes.close();
    leases.close();
  }
}
