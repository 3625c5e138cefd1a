package dev.arkdb.daemon.server.watches;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.rehearsal.RehearsalStorage;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Watchers that come, go and stall at random, against a plain filter of the log. */
class ChangeReaderTest implements ChangeReader.Delivery {
  private final RehearsalStorage storage = new RehearsalStorage(1);
  private final List<Entry> log = new ArrayList<>();
  private final Map<Watcher, Reader> readers = new LinkedHashMap<>();
  private final AtomicLong clock = new AtomicLong();
  private final ChangeReader reader = new ChangeReader(withADisk(), clock::incrementAndGet, this);
  private Random random = new Random(0);
  private final List<Runnable> diskReads = new ArrayList<>();
  private Gtid inMemoryFrom = Gtid.ZERO;
  private int refusals;

  private final class Reader implements Watcher.Sink {
    final List<String> seen = new ArrayList<>();
    final Gtid start;
    Gtid reached;
    boolean ready = true;

    Reader(Gtid start) {
      this.start = start;
      reached = start;
    }

    @Override
    public boolean isReady() {
      return ready;
    }

    @Override
    public UnsentBytes.Account account() {
      throw new UnsupportedOperationException();
    }

    @Override
    public void send(WatchResponse response) {
      response
          .getChangesList()
          .forEach(
              change ->
                  seen.add(
                      change.getKey().toStringUtf8()
                          + "@"
                          + EntryCodec.decode(change.getVersion())));
      assertThat(EntryCodec.decode(response.getPosition())).isGreaterThan(reached);
      reached = EntryCodec.decode(response.getPosition());
      ready = refusals == 0 || random.nextBoolean();
    }

    @Override
    public void fail(Failure failure) {
      throw new AssertionError(failure.getMessage());
    }
  }

  /** The storage, with its older entries read only when the test says so. */
  @SuppressWarnings("unchecked") // The last argument of fetchCommitted.
  private Storage withADisk() {
    InvocationHandler handler =
        (proxy, method, arguments) ->
            switch (method.getName()) {
              case "isInMemory" -> !inMemoryFrom.isAfter((Gtid) arguments[0]);
              case "fetchCommitted" -> {
                List<Entry> entries =
                    storage.committedAfter((Gtid) arguments[0], (int) arguments[1]);
                yield diskReads.add(() -> ((Consumer<List<Entry>>) arguments[2]).accept(entries));
              }
              case "committedAfter" -> {
                assertThat((Gtid) arguments[0]).isGreaterThanOrEqualTo(inMemoryFrom);
                yield method.invoke(storage, arguments);
              }
              default -> method.invoke(storage, arguments);
            };
    return (Storage)
        Proxy.newProxyInstance(
            getClass().getClassLoader(), new Class<?>[] {Storage.class}, handler);
  }

  private boolean finishDiskRead() {
    assertThat(diskReads).hasSizeLessThan(2);
    boolean any = !diskReads.isEmpty();
    diskReads.forEach(Runnable::run);
    diskReads.clear();
    return any;
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void everyWatcherGetsItsChangesOnceAndInOrder(int seed) {
    random = new Random(seed);
    refusals = 4;
    append(new Entry(new Gtid(1, 0), new Entry.NoOp()));
    for (int step = 0; step < 1_500; step++) {
      inMemoryFrom = log.get(Math.max(0, log.size() - 20)).gtid();
      switch (random.nextInt(5)) {
        case 0 -> write();
        case 3 -> finishDiskRead();
        case 1 -> watch(key(3), log.get(random.nextInt(log.size())).gtid());
        case 2 ->
            readers.keySet().stream()
                .filter(watcher -> random.nextInt(20) == 0)
                .forEach(this::resume);
        default -> reader.run(clock.get() + random.nextInt(100));
      }
    }
    refusals = 0;
    readers.keySet().forEach(this::resume);
    do {
      assertThat(reader.run(Long.MAX_VALUE)).isFalse();
    } while (finishDiskRead());

    readers.forEach(
        (watcher, its) ->
            assertThat(its.seen)
                .as("%s", watcher.interest.keys().from())
                .isEqualTo(expected(watcher.interest.keys().from(), its.start)));
    assertThat(readers.keySet().stream().map(watcher -> watcher.cursor).distinct()).hasSize(1);
  }

  @Test
  void quietWatchersCostNoStepAndKeepUp() {
    append(new Entry(new Gtid(1, 0), new Entry.NoOp()));
    IntStream.range(0, 10_000)
        .forEach(i -> watch(Bytes.utf8("a\0quiet" + i), storage.log().commit()));
    write();

    assertThat(reader.run(clock.get() + 2)).isFalse();

    assertThat(readers.keySet())
        .allMatch(watcher -> watcher.position().equals(storage.log().commit()));
    assertThat(readers.values()).allMatch(its -> its.seen.isEmpty());
  }

  @Override
  public boolean send(Watcher watcher, WatchResponse response) {
    boolean room = refusals == 0 || random.nextInt(refusals) > 0;
    if (room) {
      watcher.sink.send(response);
    }
    return room;
  }

  @Override
  public void fail(Watcher watcher, Failure failure) {
    watcher.sink.fail(failure);
  }

  private void watch(Bytes prefix, Gtid after) {
    var sink = new Reader(after);
    var watcher = new Watcher(new Interest(Span.prefixed(prefix), false), after, sink, null);
    readers.put(watcher, sink);
    reader.add(watcher);
  }

  private void resume(Watcher watcher) {
    readers.get(watcher).ready = true;
    if (watcher.cursor == null) {
      reader.add(watcher);
    }
  }

  /** Values are large now and then, so that the log takes many batches. */
  private void write() {
    List<Write.Mutation> mutations =
        Stream.generate(
                () ->
                    new Write.Mutation(
                        key(5), Bytes.wrap(new byte[random.nextInt(8) == 0 ? 200_000 : 1])))
            .limit(random.nextInt(1, 4))
            .toList();
    append(new Entry(storage.log().last().next(), new Write(mutations, null, List.of(), null)));
  }

  private void append(Entry entry) {
    log.add(entry);
    storage.save(new Change.Append(entry));
    storage.save(new Change.Commit(entry.gtid()));
  }

  private Bytes key(int longest) {
    var key = new StringBuilder(List.of("a", "ab", "b").get(random.nextInt(3))).append('\0');
    random
        .ints(random.nextInt(longest + 1), 0, 3)
        .forEach(letter -> key.append("\0xy".charAt(letter)));
    return Bytes.utf8(key.toString());
  }

  private List<String> expected(Bytes prefix, Gtid after) {
    return log.stream()
        .filter(entry -> entry.gtid().isAfter(after))
        .flatMap(
            entry ->
                entry.mutations().stream()
                    .filter(mutation -> mutation.key().startsWith(prefix))
                    .map(
                        mutation ->
                            mutation.key().toString().split("\0", 2)[1] + "@" + entry.gtid()))
        .toList();
  }
}
