package dev.arkdb.bench.report;

/** What is measured. Those with a target are named in the JSON under "advantage". */
public enum Measure {
  COLD_64("cold64", "unary writes a second, 64 in flight, just after a start", true, 1),
  UNARY_64("unary64", "unary writes a second, 64 in flight, when warm", true, 3),
  WRITES_1000("writes1000", "writes a second, 1,000 in flight", true, 3),
  WRITES_64("writes64", "writes a second, 64 in flight", true, 4),
  LATENCY_1("latency1", "median write, one in flight, ms", false, 1.3),
  TAIL("tail", "p99 of writes at a fixed rate, ms", false, 2),
  READS("reads", "linearizable reads a second", true, 10),
  CRASH_GAP("crashGap", "pause after SIGKILL, ms", false, 10),
  SILENCE_GAP("silenceGap", "pause after SIGSTOP, ms", false, 1.3),
  HANDOVER_GAP("handoverGap", "pause after SIGTERM, ms", false, 1),
  LARGE_LOAD("largeLoad", "large data: keys loaded a second", true, 2),
  LARGE_WRITES("largeWrites", "large data: unary puts a second", true, 2),
  LARGE_READS("largeReads", "large data: unary gets a second", true, 2),
  ETCD_WRITES_1000("etcdWrites1000", "etcd's client: writes a second, 1,000 in flight", true, 1.5),
  ETCD_WRITES_64("etcdWrites64", "etcd's client: writes a second, 64 in flight", true, 1.5),
  ETCD_READS("etcdReads", "etcd's client: linearizable reads a second", true, 0),
  ETCD_CRASH_GAP("etcdCrashGap", "etcd's client: pause after SIGKILL, ms", false, 5),
  COLD_1("cold1", "median unary write, one in flight, just after a start, ms", false, 0),
  WRITES_1000_P50("writes1000p50", "p50, 1,000 in flight, ms", false, 0),
  WRITES_1000_P99("writes1000p99", "p99, 1,000 in flight, ms", false, 0),
  WRITES_64_P50("writes64p50", "p50, 64 in flight, ms", false, 0),
  WRITES_64_P99("writes64p99", "p99, 64 in flight, ms", false, 0),
  LATENCY_1_P99("latency1p99", "p99, one in flight, ms", false, 0),
  TAIL_P50("tailP50", "p50 at the fixed rate, ms", false, 0),
  CPU("cpuPerWrite", "CPU of all members per write, µs", false, 0),
  MEMORY("resident", "peak resident memory of a member, MB", false, 0),
  AT_REST("residentAtRest", "resident memory of a new member at rest, MB", false, 0),
  AFTER_LOAD("residentAfterLoad", "the same at rest after a load, MB", false, 0),
  LARGE_DIRECTORY("largeDirectory", "large data: directory of a member, MB", false, 0),
  LARGE_MEMORY("largeResident", "large data: peak resident memory of a member, MB", false, 0),
  FIRST_COUNT(
      "firstCount", "the first read with a limit of 1, which counts all keys, ms", false, 0),
  LIMIT_1("limit1", "a put, and then such a read, ms", false, 0),
  PAGING("paging", "all keys in pages of 500, with no fixed revision, ms", false, 0),
  LEASE_END("leaseEnd", "the end of a lease with all keys, ms", false, 0),
  LOCK("lock", "a lock among as many deleted keys, ms", false, 0),
  COMPACTION(
      "compaction", "compacting one prefix delete of 1,100 for each 1,000 keys, ms", false, 0),
  OPERATIONS("operations", "operations a second", true, 0),
  READ_P99("readP99", "p99 of reads, ms", false, 0),
  UPDATE_P99("updateP99", "p99 of updates, ms", false, 0),
  CPU_WATCHED("cpuWatched", "with 10,000 watchers, µs", false, 0),
  CPU_RATIO("cpuRatio", "ratio", false, 0),
  WITHOUT_USERS("withoutUsers", "calls a second with auth off", true, 0),
  WITH_USERS("withUsers", "with auth on", true, 0),
  USERS_RATIO("usersRatio", "ratio", true, 0),
  LOGIN_SECONDS("loginSeconds", "until all have a token, s", false, 0),
  SLOWEST_CALL("slowestCall", "slowest write of another client, ms", false, 0),
  ELECTIONS("elections", "elections", false, 0),
  PEAK("peak", "peak, calls a second", true, 0),
  OFFERED("offered", "offered, times the peak", true, 0),
  KEPT("kept", "confirmed, share of the peak", true, 0),
  KEPT_AT_WORST("keptAtWorst", "the worst flood against the best loop", true, 0),
  UNKNOWN("unknown", "unknown outcomes", false, 0);

  final String key;
  final String title;
  final boolean moreIsBetter;

  /** The advantage that Ark aims for, or 0. */
  final double target;

  Measure(String key, String title, boolean moreIsBetter, double target) {
    this.key = key;
    this.title = title;
    this.moreIsBetter = moreIsBetter;
    this.target = target;
  }
}
