package dev.arkdb.e2e.storage;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Range;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One member with a heap of 256 MB. Times are printed, and never judged. */
@Tag("slow")
@EnabledIfSystemProperty(named = "ark.load.mb", matches = "\\d+")
class LargeDataTest {
  private static final int VALUES_PER_MEGABYTE = 250;

  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void dataLargerThanTheHeapLoadsSurvivesAKillAndScans() {
    int megabytes = Integer.getInteger("ark.load.mb");
    MemberProcess member = set.add("a").flags("--oplog-size", "64Mi");
    set.found(List.of(member));
    ArkClient ark = set.client();
    timed(megabytes + " MB loaded", () -> load(ark, megabytes));

    member.kill();
    timed(
        "Restarted and read a key",
        () -> {
          member.start();
          assertThat(ark.collection("bulk").get(key(0)).orElseThrow().value()).isEqualTo(value(0));
        });

    timed(
        "Scanned",
        () ->
            assertThat(
                    ark.collection("bulk")
                        .scan(Range.ALL)
                        .filter(
                            item ->
                                item.value()
                                    .equals(
                                        value(
                                            Long.reverse(
                                                item.key().asReadOnlyByteBuffer().getLong()))))
                        .count())
                .isEqualTo((long) megabytes * VALUES_PER_MEGABYTE));
  }

  private static void load(ArkClient ark, int megabytes) {
    long number = 0;
    for (int megabyte = 0; megabyte < megabytes; megabyte++) {
      var batch = new Batch();
      for (int i = 0; i < VALUES_PER_MEGABYTE; i++, number++) {
        batch.put("bulk", key(number), value(number), Condition.NONE);
      }
      ark.write(batch);
    }
  }

  /** Keys come in a scattered order, which is the costly one for an index. */
  private static ByteString key(long number) {
    return ByteString.copyFrom(
        ByteBuffer.allocate(Long.BYTES).putLong(Long.reverse(number)).array());
  }

  private static ByteString value(long number) {
    var value = new byte[1_000_000 / VALUES_PER_MEGABYTE];
    new SplittableRandom(number).nextBytes(value);
    return ByteString.copyFrom(value);
  }

  private static void timed(String what, Runnable work) {
    long start = System.nanoTime();
    work.run();
    System.out.printf("%s in %.1f s%n", what, (System.nanoTime() - start) / 1e9);
  }
}
