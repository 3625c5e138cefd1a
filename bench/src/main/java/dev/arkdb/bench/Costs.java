package dev.arkdb.bench;

import static com.google.protobuf.ByteString.copyFromUtf8;

import com.google.protobuf.ByteString;
import dev.arkdb.bench.load.BenchFailure;
import dev.arkdb.bench.load.Wait;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.Cluster;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Setup;
import dev.arkdb.bench.systems.UnaryDriver;
import io.etcd.jetcd.api.CompactionRequest;
import io.etcd.jetcd.api.Compare;
import io.etcd.jetcd.api.DeleteRangeRequest;
import io.etcd.jetcd.api.KVGrpc;
import io.etcd.jetcd.api.LeaseGrantRequest;
import io.etcd.jetcd.api.LeaseGrpc;
import io.etcd.jetcd.api.LeaseRevokeRequest;
import io.etcd.jetcd.api.PutRequest;
import io.etcd.jetcd.api.RangeRequest;
import io.etcd.jetcd.api.RangeResponse;
import io.etcd.jetcd.api.TxnRequest;
import io.grpc.MethodDescriptor;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * What the calls that depend on the size of the data cost, through etcd's protocol. Each figure is
 * the CPU of all members, in milliseconds, less what they use at rest.
 */
final class Costs {
  private static final int BATCH = 100;
  private static final int PAGE = 500;

  /** Just too many for Ark to list in one range delete. */
  private static final int REFILLED = 1_100;

  /** Ark spares compacted revisions for five seconds, so it is quiet before it is done. */
  private static final int QUIET_SECONDS = 7;

  private final Cluster cluster;
  private final UnaryDriver calls;
  private final Duration window;
  private double restingMillisPerSecond;

  private Costs(Cluster cluster, UnaryDriver calls, Duration window) {
    this.cluster = cluster;
    this.calls = calls;
    this.window = window;
  }

  static void measure(Contender system, Setup setup, Sizes sizes, Results results) {
    try (Cluster cluster = system.start(setup);
        var calls = (UnaryDriver) cluster.connectUnary()) {
      var costs = new Costs(cluster, calls, sizes.window().dividedBy(2));
      // This round is for Java's compiler.
      costs.at(sizes.costKeys / 2);
      for (int keys : List.of(sizes.costKeys / 10, sizes.costKeys)) {
        results.compare(
            String.format(Locale.ROOT, "CPU at %,d keys", keys), system, costs.at(keys));
      }
    }
  }

  private Map<Measure, Double> at(int keys) {
    var figures = new EnumMap<Measure, Double>(Measure.class);
    String prefix = "/" + keys + "/";
    var grant = LeaseGrantRequest.newBuilder().setTTL(3_600).build();
    long lease = call(LeaseGrpc.getLeaseGrantMethod(), grant).getID();
    fill(prefix, keys, lease);
    rest();
    RangeRequest first = under(prefix).setLimit(1).build();
    figures.put(Measure.FIRST_COUNT, once(() -> expect(keys, range(first).getCount())));
    figures.put(
        Measure.LIMIT_1,
        each(() -> expect(keys, range(touching(prefix, lease, first)).getCount())));
    figures.put(Measure.PAGING, each(() -> expect(keys, page(prefix))));
    var revoke = LeaseRevokeRequest.newBuilder().setID(lease).build();
    figures.put(
        Measure.LEASE_END, untilQuiet(() -> call(LeaseGrpc.getLeaseRevokeMethod(), revoke)));
    figures.put(Measure.LOCK, each(() -> lockAndUnlock(prefix)));
    untilQuiet(this::compact);
    for (int round = 0; round < keys / 1_000; round++) {
      fill(prefix, REFILLED, 0);
      var all =
          DeleteRangeRequest.newBuilder().setKey(copyFromUtf8(prefix)).setRangeEnd(end(prefix));
      expect(REFILLED, call(KVGrpc.getDeleteRangeMethod(), all.build()).getDeleted());
    }
    rest();
    figures.put(Measure.COMPACTION, untilQuiet(this::compact));
    return figures;
  }

  private void fill(String prefix, int keys, long lease) {
    for (int first = 0; first < keys; first += BATCH) {
      var txn = TxnRequest.newBuilder();
      for (int key = first; key < first + BATCH; key++) {
        txn.addSuccessBuilder().setRequestPut(put(prefix + "%08d".formatted(key)).setLease(lease));
      }
      call(KVGrpc.getTxnMethod(), txn.build());
    }
  }

  /** A write before each read keeps an answer from being simply remembered. */
  private RangeRequest touching(String prefix, long lease, RangeRequest read) {
    call(KVGrpc.getPutMethod(), put(prefix + "00000000").setLease(lease).build());
    return read;
  }

  private long page(String prefix) {
    RangeRequest.Builder next = under(prefix).setLimit(PAGE);
    for (long seen = 0; ; ) {
      RangeResponse page = range(next.build());
      seen += page.getKvsCount();
      if (!page.getMore()) {
        return seen;
      }
      next.setKey(page.getKvs(PAGE - 1).getKey().concat(copyFromUtf8("\0")));
    }
  }

  /** The calls of Go's Mutex, under a prefix whose many keys are deleted and not compacted. */
  private void lockAndUnlock(String prefix) {
    PutRequest.Builder mine = put(prefix + "mine");
    var lock = TxnRequest.newBuilder();
    lock.addCompareBuilder()
        .setKey(mine.getKey())
        .setTarget(Compare.CompareTarget.CREATE)
        .setCreateRevision(0);
    lock.addSuccessBuilder().setRequestPut(mine);
    lock.addSuccessBuilder()
        .setRequestRange(
            under(prefix)
                .setSortTarget(RangeRequest.SortTarget.CREATE)
                .setSortOrder(RangeRequest.SortOrder.ASCEND)
                .setLimit(1));
    expect(
        1, call(KVGrpc.getTxnMethod(), lock.build()).getResponses(1).getResponseRange().getCount());
    call(
        KVGrpc.getDeleteRangeMethod(),
        DeleteRangeRequest.newBuilder().setKey(mine.getKey()).build());
  }

  private void compact() {
    long revision = call(KVGrpc.getPutMethod(), put("last").build()).getHeader().getRevision();
    call(KVGrpc.getCompactMethod(), CompactionRequest.newBuilder().setRevision(revision).build());
  }

  private double once(Runnable work) {
    long start = System.nanoTime();
    Duration before = cluster.cpu();
    work.run();
    double seconds = (System.nanoTime() - start) / 1e9;
    // The kernel counts in steps of 10 ms.
    return Math.max(10, cluster.cpu().minus(before).toMillis() - seconds * restingMillisPerSecond);
  }

  private double each(Runnable work) {
    var times = new AtomicInteger();
    long end = System.nanoTime() + window.toNanos();
    double all =
        once(
            () -> {
              do {
                work.run();
              } while (times.incrementAndGet() < 2 || System.nanoTime() < end);
            });
    return all / times.get();
  }

  private double untilQuiet(Runnable start) {
    return once(
        () -> {
          start.run();
          for (int quiet = 0; quiet < QUIET_SECONDS; ) {
            quiet = cpuInASecond() < restingMillisPerSecond + 100 ? quiet + 1 : 0;
          }
        });
  }

  private void rest() {
    restingMillisPerSecond = 100;
    untilQuiet(() -> {});
    restingMillisPerSecond = (cpuInASecond() + cpuInASecond() + cpuInASecond()) / 3.0;
  }

  private long cpuInASecond() {
    Duration before = cluster.cpu();
    Wait.untilNanos(System.nanoTime() + TimeUnit.SECONDS.toNanos(1));
    return cluster.cpu().minus(before).toMillis();
  }

  private static void expect(long wanted, long found) {
    if (found != wanted) {
      throw new BenchFailure("There are " + found + " keys, not " + wanted + ".");
    }
  }

  private RangeResponse range(RangeRequest request) {
    return call(KVGrpc.getRangeMethod(), request);
  }

  private <Q, A> A call(MethodDescriptor<Q, A> method, Q request) {
    return Wait.result(method.getFullMethodName(), calls.call(method, request));
  }

  private static PutRequest.Builder put(String key) {
    return PutRequest.newBuilder().setKey(copyFromUtf8(key)).setValue(copyFromUtf8("v".repeat(64)));
  }

  private static RangeRequest.Builder under(String prefix) {
    return RangeRequest.newBuilder().setKey(copyFromUtf8(prefix)).setRangeEnd(end(prefix));
  }

  private static ByteString end(String prefix) {
    return copyFromUtf8(prefix + "~");
  }
}
