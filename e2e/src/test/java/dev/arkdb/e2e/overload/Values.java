package dev.arkdb.e2e.overload;

import com.google.protobuf.ByteString;
import dev.arkdb.client.Batch;
import java.util.Random;
import java.util.stream.IntStream;

/** Data for the heavy clients. */
final class Values {
  static final int LARGEST = (1 << 20) + (64 << 10);

  private static final ByteString RANDOM = random();

  private Values() {}

  /** Bytes that nothing on the way can compress. */
  static ByteString of(int size) {
    return RANDOM.substring(0, size);
  }

  /** A thousand puts of one byte each. */
  static Batch tinyPuts(String collection, String prefix) {
    var batch = new Batch();
    IntStream.range(0, 1_000).forEach(i -> batch.put(collection, prefix + i, "v"));
    return batch;
  }

  private static ByteString random() {
    byte[] bytes = new byte[LARGEST];
    new Random(1).nextBytes(bytes);
    return ByteString.copyFrom(bytes);
  }
}
