package dev.arkdb.e2e.storage;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Range;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;

/** Numbered rows with random values, written a megabyte at a time in a scattered order. */
public record BulkData(int valueBytes) {
  public static final String COLLECTION = "bulk";

  public int rowsPerMegabyte() {
    return 1_000_000 / valueBytes;
  }

  public void put(ArkClient ark, int fromMegabyte, int toMegabyte) {
    write(
        ark,
        fromMegabyte,
        toMegabyte,
        (batch, number) -> batch.put(COLLECTION, key(number), value(number), Condition.NONE));
  }

  public void delete(ArkClient ark, int fromMegabyte, int toMegabyte) {
    write(
        ark,
        fromMegabyte,
        toMegabyte,
        (batch, number) -> batch.delete(COLLECTION, key(number), Condition.NONE));
  }

  private void write(ArkClient ark, int from, int to, BiConsumer<Batch, Long> operation) {
    var batch = new Batch();
    for (long number = (long) from * rowsPerMegabyte(); number < (long) to * rowsPerMegabyte(); ) {
      operation.accept(batch, number++);
      if (batch.size() == 1000 || number % rowsPerMegabyte() == 0) {
        ark.write(batch);
        batch = new Batch();
      }
    }
  }

  /** How many rows a scan finds with their right values. */
  public long countRight(ArkClient ark) {
    return ark.collection(COLLECTION)
        .scan(Range.ALL)
        .filter(
            item ->
                item.value()
                    .equals(value(Long.reverse(item.key().asReadOnlyByteBuffer().getLong()))))
        .count();
  }

  public static ByteString key(long number) {
    return ByteString.copyFrom(
        ByteBuffer.allocate(Long.BYTES).putLong(Long.reverse(number)).array());
  }

  public ByteString value(long number) {
    var value = new byte[valueBytes];
    new SplittableRandom(number).nextBytes(value);
    return ByteString.copyFrom(value);
  }
}
