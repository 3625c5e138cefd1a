package dev.arkdb.e2e.faults;

import com.google.common.collect.ConcurrentHashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Options;
import dev.arkdb.client.ReadConcern;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/**
 * The clients. Some follow the primary, with time enough to retry across a failover. The others
 * each stay with one member, so that a deposed primary always has callers to mislead.
 */
final class Workload implements AutoCloseable {
  private static final int ROAMERS = 3;
  private static final int READS_TO_COVER_KEYS = 30;
  private static final int MAX_PAUSE_MILLIS = 300;
  private static final Duration ROAMING_TIMEOUT = Duration.ofSeconds(6);
  private static final Duration PINNED_TIMEOUT = Duration.ofMillis(1_500);

  /** Overruns the oplog in a few seconds, so that a member that was away needs a snapshot. */
  private static final String BALLAST = "x".repeat(48 << 10);

  private final Cluster cluster;
  private final History history;
  private final ReadConcern reads;
  private final Keys keys = new Keys();
  private final List<ArkClient> clients = new ArrayList<>();
  private final List<CompletableFuture<Void>> loops = new ArrayList<>();
  private final Multiset<Host> answeredReads = ConcurrentHashMultiset.create();
  private final SplittableRandom seeds;
  private int callers;
  private volatile boolean stopping;

  Workload(Cluster cluster, History history, ReadConcern reads, long seed) {
    this.cluster = cluster;
    this.history = history;
    this.reads = reads;
    seeds = new SplittableRandom(seed);
  }

  void start() {
    for (int i = 0; i < ROAMERS; i++) {
      mix(caller(roaming()));
    }
    for (Host host : cluster.hosts()) {
      ArkClient pinned = pinned(host);
      mix(caller(pinned));
      // A caller that also writes spends most of a partition waiting for a write.
      Caller reader = caller(pinned);
      repeat(random -> answeredReads.add(host, reader.read(keys.pick(random)) ? 1 : 0));
    }
    ArkCollection ballast = roaming().collection("ballast");
    repeat(random -> weighDown(ballast, random));
  }

  /** Adds clients that transfer, audit and lock, wherever the primary is and from each member. */
  void coordinate(Bank bank, Fence fence) {
    ArkClient teller = roaming();
    cluster.await("the bank is open", () -> succeeds(() -> bank.open(teller)));
    for (int i = 0; i < 2; i++) {
      ArkClient client = roaming();
      repeat(random -> succeeds(() -> bank.transfer(client, random)));
      repeat(random -> succeeds(() -> fence.takeTurn(client, random)));
    }
    List<ArkClient> pinned = cluster.hosts().stream().map(this::pinned).toList();
    Function<RandomGenerator, ArkClient> any = random -> pinned.get(random.nextInt(pinned.size()));
    repeat(random -> succeeds(() -> bank.audit(teller)));
    repeat(random -> succeeds(() -> bank.audit(any.apply(random))));
    repeat(random -> succeeds(() -> bank.merge(any.apply(random))));
    repeat(random -> succeeds(() -> fence.takeTurn(any.apply(random), random)));
  }

  /** Runs calls on a client of their own, until they all succeed. */
  void insist(String what, Consumer<ArkClient> calls) {
    ArkClient client = roaming();
    cluster.await(what, () -> succeeds(() -> calls.accept(client)));
  }

  private static boolean succeeds(Runnable calls) {
    try {
      calls.run();
      return true;
    } catch (ArkException e) {
      return false;
    }
  }

  /** Has every oplog trimmed, so that a new disk needs a snapshot however early it comes. */
  void overrunOplogs() {
    ArkCollection ballast = roaming().collection("ballast");
    for (int written = 0; written < 3 * Host.OPLOG_BYTES; written += BALLAST.length()) {
      cluster.await("ballast is written", () -> weighDown(ballast, seeds));
    }
  }

  /** Waits until a write that begins after this call has been confirmed. */
  void awaitWrite() {
    long now = history.now();
    cluster.await("a write is confirmed", () -> history.confirmedWriteBegunAfter(now));
  }

  /**
   * Stops the callers, then reads every key: a write may be lost long after its key was retired.
   */
  void finish() {
    stop();
    Caller auditor = caller(roaming());
    keys.all().forEach(key -> cluster.await(key.name + " is read", () -> auditor.read(key)));
  }

  /**
   * Waits until a member's own reader has been answered so often that it has all but surely read
   * each live key.
   */
  void awaitReadsFrom(Host host) {
    int target = answeredReads.count(host) + READS_TO_COVER_KEYS;
    cluster.await(host + " answers reads", () -> answeredReads.count(host) >= target);
  }

  @Override
  public void close() {
    try {
      stop();
    } finally {
      clients.forEach(ArkClient::close);
    }
  }

  private void stop() {
    stopping = true;
    CompletableFuture.allOf(loops.toArray(CompletableFuture<?>[]::new))
        .orTimeout(1, TimeUnit.MINUTES)
        .join();
  }

  private void mix(Caller caller) {
    repeat(
        random -> {
          if (random.nextInt(4) == 0) {
            caller.read(keys.pick(random));
          } else {
            caller.change(keys.pick(random), random);
          }
        });
  }

  private static boolean weighDown(ArkCollection ballast, RandomGenerator random) {
    return succeeds(() -> ballast.put("weight-" + random.nextInt(32), BALLAST));
  }

  private void repeat(Consumer<RandomGenerator> step) {
    RandomGenerator random = seeds.split();
    Runnable loop =
        () -> {
          while (!stopping) {
            step.accept(random);
            Uninterruptibles.sleepUninterruptibly(
                Duration.ofMillis(random.nextInt(MAX_PAUSE_MILLIS)));
          }
        };
    loops.add(CompletableFuture.runAsync(loop, task -> new Thread(task, "caller").start()));
  }

  private Caller caller(ArkClient client) {
    return new Caller(callers++, client.collection(History.word(reads)), history);
  }

  private ArkClient roaming() {
    return open(
        ArkClient.builder(cluster.hosts().stream().map(Host::address).toList()), ROAMING_TIMEOUT);
  }

  private ArkClient pinned(Host host) {
    return open(ArkClient.builder(List.of(host.address())).discover(false), PINNED_TIMEOUT);
  }

  private ArkClient open(ArkClient.Builder builder, Duration timeout) {
    ArkClient client = builder.options(Options.DEFAULT.readConcern(reads).timeout(timeout)).build();
    clients.add(client);
    return client;
  }
}
