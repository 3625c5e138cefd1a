package dev.arkdb.cli.loading;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.records.writes.RolledBack;
import dev.arkdb.cli.records.writes.RolledBack.Cleared;
import dev.arkdb.cli.records.writes.RolledBack.Content;
import dev.arkdb.cli.records.writes.RolledBack.FullKey;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.BatchResult;
import dev.arkdb.client.Condition;
import dev.arkdb.client.ConditionFailedException;
import dev.arkdb.client.Item;
import dev.arkdb.client.Options;
import dev.arkdb.client.OutcomeUnknownException;
import dev.arkdb.client.Transaction;
import dev.arkdb.client.Version;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Applies rolled-back writes again, each only if nobody has changed any of its keys since. One that
 * is held back does not stop the others, unless they share a key with it.
 */
public final class WriteBack {
  private final ArkClient ark;
  private final Options options;
  private final List<RolledBack> writes;

  /** How the writes together leave each key. */
  private final Map<FullKey, Optional<Content>> outcome = new HashMap<>();

  private final Set<Version> own = new HashSet<>();
  private final Set<FullKey> heldKeys = new HashSet<>();
  private final Map<String, LaterChanges> later = new HashMap<>();
  private long applied;
  private long inPlace;
  private long held;

  /** The options must have the set answer each write. */
  public WriteBack(ArkClient ark, Options options, List<RolledBack> writes) {
    this.ark = ark;
    this.options = options;
    this.writes = writes;
    for (RolledBack write : writes) {
      for (Cleared cleared : write.ranges()) {
        outcome.replaceAll((key, value) -> cleared.covers(key) ? Optional.empty() : value);
      }
      outcome.putAll(write.keys());
    }
  }

  /** Returns how many it applied, and fails if it held any back. */
  public long run() {
    String setId = ark.status().getSetId();
    if (writes.stream()
        .anyMatch(write -> !write.setId().isEmpty() && !write.setId().equals(setId))) {
      throw new CommandFailure(
          "These writes were rolled back in another set, so it cannot be told what came after them"
              + " in this one. Nothing was written. To apply them regardless, give --overwrite.");
    }
    try {
      writes.forEach(this::applyOrHold);
    } finally {
      later.values().forEach(LaterChanges::close);
    }
    if (inPlace > 0) {
      Output.note("Already in place: " + Words.count(inPlace, "write") + ".");
    }
    if (held > 0) {
      throw stopped(
          "Held back: "
              + Words.count(held, "write")
              + ". To replace what came later, give --overwrite with a file of those lines alone.",
          false);
    }
    return applied;
  }

  private void applyOrHold(RolledBack write) {
    try {
      var review = new Review(write);
      if (review.done) {
        inPlace++;
        return;
      }
      String objection = review.objection == null ? send(write, review.guarded) : review.objection;
      if (objection == null) {
        applied++;
      } else {
        held++;
        heldKeys.addAll(write.keys().keySet());
        Output.note("Line " + write.line() + " was held back: " + objection + ".");
      }
    } catch (ArkException e) {
      throw stopped(
          "Stopped at line "
              + write.line()
              + ": "
              + PartialFailure.cause(e)
              + " It is safe to run again.",
          e instanceof OutcomeUnknownException);
    }
  }

  /** Returns why it did not apply, or null. */
  private @Nullable String send(RolledBack write, GuardedWrite guarded) {
    String raced = "another write to its keys came just now";
    for (Transaction step : guarded.transactions()) {
      BatchResult result;
      try {
        result = ark.write(step, options);
      } catch (ConditionFailedException e) {
        return raced;
      }
      if (!result.succeeded()) {
        return raced;
      }
      own.add(result.version());
      write.keys().keySet().forEach(key -> laterIn(key.collection()).wrote(result.version()));
      raced = "another write to its keys came just now, when a part of it had been applied";
    }
    return null;
  }

  private CommandFailure stopped(String cause, boolean unknown) {
    return own.isEmpty() && !unknown
        ? new CommandFailure(cause + " Nothing was written.")
        : new CommandFailure(
            CommandFailure.OUTCOME_UNKNOWN,
            cause + " Applied: " + Words.count(applied, "write") + ".");
  }

  private LaterChanges laterIn(String collection) {
    return later.computeIfAbsent(
        collection, name -> new LaterChanges(ark, name, outcome.keySet(), own));
  }

  /** One write, held against what the set has now. */
  private final class Review {
    final GuardedWrite guarded = new GuardedWrite();

    /**
     * Whether all its keys are as the writes together would leave them, as after an earlier run.
     */
    boolean done = true;

    @Nullable String objection;

    private final RolledBack write;
    private final Set<FullKey> absent = new HashSet<>();

    Review(RolledBack write) {
      this.write = write;
      for (Cleared cleared : write.ranges()) {
        guarded.clear(
            ark, cleared, item -> see(new FullKey(cleared.collection(), item.key()), item));
      }
      write.keys().forEach(this::add);
      if (!done) {
        write.keys().forEach(this::judge);
      }
    }

    private void add(FullKey key, Optional<Content> value) {
      Optional<Item> found = ark.collection(key.collection()).get(key.key());
      boolean cleared = write.ranges().stream().anyMatch(range -> range.covers(key));
      guarded.set(key, value, cleared ? Condition.ABSENT : Condition.unchanged(found));
      if (found.isEmpty()) {
        absent.add(key);
        done &= outcome.getOrDefault(key, Optional.empty()).isEmpty();
        return;
      }
      see(key, found.get());
      if (value.isEmpty() && found.get().lease() != 0 && !own.contains(found.get().version())) {
        // A cut-off primary misses renewals and ends leases. Writing that back would delete a key
        // whose holder is alive.
        object(key, "has a lease that is still alive");
      }
    }

    private void see(FullKey key, Item item) {
      done &= Optional.of(new Content(item.value(), item.lease())).equals(outcome.get(key));
      if (item.version().compareTo(write.since()) > 0 && !own.contains(item.version())) {
        object(key, "was written later, at " + item.version());
      }
    }

    /**
     * The checks that need calls to the set. They come last, so that a write that is done or
     * refused makes none.
     */
    private void judge(FullKey key, Optional<Content> value) {
      long lease = value.map(Content::lease).orElse(0L);
      if (objection != null) {
        return;
      } else if (heldKeys.contains(key)) {
        object(key, "is in an earlier write that was held back");
      } else if (lease != 0 && ark.leases().inspect(lease).isEmpty()) {
        object(key, "had a lease that has ended");
      } else if (absent.contains(key)) {
        LaterChanges.Finding finding = laterIn(key.collection()).since(write.since(), key);
        if (finding == LaterChanges.Finding.CHANGED) {
          object(key, "was deleted later");
        } else if (finding == LaterChanges.Finding.NEIGHBOURS_DELETED) {
          object(key, "lies among keys that one later write deleted, perhaps as a range");
        } else if (finding == LaterChanges.Finding.UNKNOWN) {
          object(key, "may have been deleted later, since the oplog no longer goes back so far");
        }
      }
    }

    private void object(FullKey key, String why) {
      if (objection == null) {
        objection =
            "the key %s of %s %s"
                .formatted(
                    Words.quoted(key.key().toStringUtf8()), Words.quoted(key.collection()), why);
      }
    }
  }
}
