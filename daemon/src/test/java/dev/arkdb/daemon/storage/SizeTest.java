package dev.arkdb.daemon.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each load runs with a 256 MB heap. Times are printed, and never judged. */
@Tag("slow")
class SizeTest {
  @TempDir Path directory;

  @Test
  void endlessOverwritesOfChangingSizeStopGrowingTheDirectory() throws Exception {
    int megabytes = Integer.getInteger("ark.overwrite.mb", 20);

    Map<String, Long> size = run("overwrite", megabytes);

    long fixed = Sizes.OPLOG_BYTES + 2 * Sizes.SETTINGS.journalBytes();
    assertThat(size.get("round 50")).isLessThan(3L * megabytes * 1_000_000 + fixed);
    // The data file grows by a megabyte at a time, and the redo file follows the timing.
    assertThat(size.get("data 50") - size.get("data 25")).isLessThan(2_200_000);
  }

  @Test
  void dataLargerThanTheHeapLoadsAndScans() throws Exception {
    int megabytes = Integer.getInteger("ark.load.mb", 300);

    run("load", megabytes);

    assertThat(run("reopen", megabytes)).containsEntry("keys", megabytes * 1000L);
  }

  @Test
  void aSnapshotLargerThanTheHeapInstalls() throws Exception {
    int megabytes = Integer.getInteger("ark.snapshot.mb", 300);

    run("snapshot", megabytes);

    assertThat(run("reopen", megabytes)).containsEntry("keys", megabytes * 1000L);
  }

  private Map<String, Long> run(String load, int megabytes) throws Exception {
    Process process =
        Jvm.running(Sizes.class.getName(), load, directory.toString(), "" + megabytes).start();
    try {
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      assertThat(process.waitFor()).as(output).isZero();
      System.out.println(load + ", " + megabytes + " MB: " + output.strip().replace("\n", ", "));
      return output
          .lines()
          .map(line -> line.split("=", 2))
          .collect(Collectors.toMap(pair -> pair[0], pair -> Long.parseLong(pair[1])));
    } finally {
      process.destroyForcibly();
    }
  }
}
