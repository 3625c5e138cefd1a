package dev.arkdb.client;

import static com.google.protobuf.ByteString.copyFromUtf8;

import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One try of {@link ArkClient#transact}. Its writes are kept back, and apply together only if no
 * key that it read has changed. It reads its own writes. One thread may use it.
 */
public final class Attempt {
  private record Key(String collection, ByteString key) {}

  private static final long LONGEST_PAUSE_MILLIS = 200;

  private final ArkClient ark;
  private final Options options;
  private final List<Compare> comparisons = new ArrayList<>();
  private final List<Compare> required = new ArrayList<>();
  private final Map<Key, Optional<ByteString>> known = new HashMap<>();
  private final Batch writes = new Batch();

  private Attempt(ArkClient ark, Options options) {
    this.ark = ark;
    this.options = options;
  }

  static <T> T repeat(ArkClient ark, Options options, Function<Attempt, T> work) {
    long deadline = System.nanoTime() + options.timeout.toNanos();
    for (long pause = 2; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS)) {
      var attempt = new Attempt(ark, options);
      Optional<Mismatch> conflict;
      try {
        T result = work.apply(attempt);
        conflict = attempt.commit(attempt.writes);
        if (conflict.isEmpty()) {
          return result;
        }
      } catch (ArkException e) {
        throw e;
      } catch (RuntimeException e) {
        // The work may have failed only because it read two keys at different moments.
        conflict = Optional.of(attempt.commit(new Batch()).orElseThrow(() -> e));
      }
      if (System.nanoTime() - deadline >= 0) {
        throw new ConditionFailedException(
            "Other writes kept changing what the transaction read, until its time ran out. "
                + conflict.get().message()
                + " Nothing was written.");
      }
      Futures.pause(ThreadLocalRandom.current().nextLong(pause));
    }
  }

  /** The value as text. */
  public Optional<String> get(String collection, String key) {
    return get(collection, copyFromUtf8(key)).map(ByteString::toStringUtf8);
  }

  public Optional<ByteString> get(String collection, ByteString key) {
    return known.computeIfAbsent(new Key(collection, key), this::read);
  }

  private Optional<ByteString> read(Key key) {
    Optional<Item> item = ark.collection(key.collection()).with(old -> options).get(key.key());
    comparisons.add(
        Compare.key(key.collection(), key.key())
            .version(Compare.Is.EQUAL, item.map(Item::version).orElse(Version.START)));
    return item.map(Item::value);
  }

  public void put(String collection, String key, String value) {
    put(collection, copyFromUtf8(key), copyFromUtf8(value));
  }

  public void put(String collection, ByteString key, ByteString value) {
    known.put(new Key(collection, key), Optional.of(value));
    writes.put(collection, key, value, Condition.NONE);
  }

  public void delete(String collection, String key) {
    delete(collection, copyFromUtf8(key));
  }

  public void delete(String collection, ByteString key) {
    known.put(new Key(collection, key), Optional.empty());
    writes.delete(collection, key, Condition.NONE);
  }

  /** If this does not hold at the end, nothing is written and the work is not tried again. */
  public void require(Compare comparison) {
    required.add(comparison);
  }

  /** Returns the key that changed, if one did. */
  private Optional<Mismatch> commit(Batch batch) {
    List<Compare> all = Stream.concat(required.stream(), comparisons.stream()).toList();
    if (all.isEmpty() && batch.size() == 0) {
      return Optional.empty();
    }
    Optional<Mismatch> mismatch = ark.write(Transaction.when(all).then(batch), options).mismatch();
    if (mismatch.isPresent() && mismatch.get().comparison() < required.size()) {
      throw new ConditionFailedException(mismatch.get().message() + " Nothing was written.");
    }
    return mismatch;
  }
}
