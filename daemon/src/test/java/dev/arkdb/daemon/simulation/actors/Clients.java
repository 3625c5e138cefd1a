package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.MemoryStorage;
import dev.arkdb.daemon.simulation.Outcome;
import dev.arkdb.daemon.simulation.Timeline;
import dev.arkdb.daemon.simulation.Violation;
import dev.arkdb.daemon.simulation.World;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Writes and reads at random, retrying as the client library does, and sometimes more rashly. */
public final class Clients {
  private static final int KEYS = 6;
  private static final int MAX_ATTEMPTS = 5;
  private static final long PATIENCE = 2 * Timeline.SECOND;

  /** One write, over all its attempts. */
  private static final class Job {
    final Proposal proposal;
    int attempts;
    int refusals;
    boolean confirmed;

    Job(Proposal proposal) {
      this.proposal = proposal;
    }
  }

  private final World world;
  private final SplittableRandom random;
  private final List<WriteConcern> concerns;
  private final long interval;
  private final Commands commands;
  private long sequence;
  private boolean probing;
  private Gtid lastWritten = Gtid.ZERO;

  public Clients(World world) {
    this.world = world;
    this.random = world.random;
    commands = new Commands(world);
    interval = world.pick(List.of(30L, 100L, 100L, 400L)) * Timeline.MILLISECOND;
    concerns =
        Stream.of("majority", "majority", "majority", "0", "1", "2", Administrator.CONCERN)
            .map(WriteConcern::parse)
            .toList();
  }

  public void start() {
    if (!probing) {
      world.time.after(random.nextLong(2 * interval), this::start);
      act(target());
    }
  }

  /** One write or read at this host. */
  void act(Host host) {
    if (random.nextInt(3) == 0) {
      read(host);
    } else {
      attempt(new Job(propose(world.pick(concerns))), host);
    }
  }

  /**
   * A patient majority write, tried once. It ends the others' load, which a slow primary may never
   * work off.
   */
  public void probe(Consumer<Outcome<WriteOutcome>> then) {
    probe(target(), then);
  }

  public void probe(Host host, Consumer<Outcome<WriteOutcome>> then) {
    probing = true;
    submit(propose(WriteConcern.MAJORITY), host, 30 * PATIENCE, then);
  }

  /** Mostly a primary, deposed or not. */
  private Host target() {
    List<Host> primaries = world.hosts.stream().filter(Host::isPrimary).toList();
    return world.pick(primaries.isEmpty() || random.nextInt(8) == 0 ? world.hosts : primaries);
  }

  private Proposal propose(WriteConcern concern) {
    MemoryStorage seen = target().storage;
    boolean whole = world.level >= Author.LEVEL && !probing && random.nextInt(4) > 0;
    var proposal =
        new Proposal(
            whole ? commands.next(seen) : plain(seen),
            concern,
            new Write.Retry(random.nextInt(3), ++sequence),
            seen.log().commit(),
            whole || (!probing && random.nextInt(20) == 0) ? Author.LEVEL : 1);
    world.invariants.proposed(proposal);
    return proposal;
  }

  private Command plain(MemoryStorage seen) {
    var operations = new ArrayList<Command.Operation>();
    for (int left = random.nextInt(4) == 0 ? 3 : 1; left > 0; left--) {
      Bytes key = Bytes.utf8("k" + random.nextInt(KEYS));
      Row row = seen.get(key);
      Gtid version = row == null ? Gtid.ZERO : row.version();
      Command.Action action =
          switch (random.nextInt(5)) {
            case 0 -> new Command.Delete();
            case 1, 2 -> new Command.Increment(random.nextInt(-5, 10));
            default ->
                new Command.Put(
                    Bytes.utf8(random.nextInt(20) == 0 ? "text" : Long.toString(sequence)));
          };
      operations.add(new Command.Operation(key, action, random.nextInt(5) == 0 ? version : null));
    }
    return new Command(operations);
  }

  private void attempt(Job job, Host host) {
    if (job.attempts == MAX_ATTEMPTS || (job.confirmed && random.nextInt(4) > 0)) {
      return;
    }
    job.attempts++;
    submit(
        job.proposal,
        host,
        PATIENCE,
        outcome -> {
          job.confirmed |= outcome.succeeded();
          if (!outcome.succeeded()
              && outcome.problem() != Reply.Problem.UNKNOWN
              && ++job.refusals == job.attempts) {
            world.invariants.refused(job.proposal);
          }
        });
    world.time.after(
        random.nextLong(Timeline.MILLISECOND << random.nextInt(4, 12)),
        () -> attempt(job, target()));
  }

  private void submit(
      Proposal proposal, Host host, long patience, Consumer<Outcome<WriteOutcome>> then) {
    host.handle(
        () -> {
          var outcome =
              new Outcome<WriteOutcome>(
                  over -> {
                    if (world.time.isTracing() && over.problem() != Reply.Problem.NOT_PRIMARY) {
                      world.time.trace(
                          host,
                          "answers write "
                              + proposal.retry().sequence()
                              + " ("
                              + proposal.concern()
                              + "): "
                              + (over.succeeded() ? over.result().version() : over.problem()));
                    }
                    if (over.succeeded()) {
                      world.invariants.confirmed(proposal, over.result());
                      lastWritten = over.result().version();
                    }
                    then.accept(over);
                  });
          host.replica.write(proposal, host.now() + patience, outcome);
          expectAnswer(host, outcome, patience);
        });
  }

  private void read(Host host) {
    ReadConcern concern =
        random.nextBoolean() ? ReadConcern.LINEARIZABLE : world.pick(List.of(ReadConcern.values()));
    Gtid after =
        concern != ReadConcern.LINEARIZABLE && random.nextBoolean() ? lastWritten : Gtid.ZERO;
    Gtid floor = concern == ReadConcern.LINEARIZABLE ? world.invariants.lastConfirmed() : after;
    host.handle(
        () -> {
          var outcome =
              new Outcome<View>(
                  over -> {
                    if (over.succeeded()) {
                      world.invariants.read(host, concern, floor, over.result());
                    } else if (over.problem() == Reply.Problem.REFUSED) {
                      world.invariants.refusedAfter(after);
                    }
                  });
          host.replica.read(concern, after, host.now() + PATIENCE, outcome);
          expectAnswer(host, outcome, PATIENCE);
        });
  }

  private void expectAnswer(Host host, Outcome<?> outcome, long patience) {
    if (outcome.isOver()) {
      return;
    }
    int life = host.life();
    world.time.after(
        2 * patience,
        () -> {
          if (!outcome.isOver() && host.life() == life) {
            host.handle(
                () -> {
                  host.replica.tick();
                  host.replica.flush();
                  Violation.unless(
                      outcome.isOver(),
                      "Every request is answered",
                      () -> host + " is silent past the deadline");
                });
          }
        });
  }
}
