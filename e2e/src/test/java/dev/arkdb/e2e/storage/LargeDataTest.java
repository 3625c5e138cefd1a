package dev.arkdb.e2e.storage;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkClient;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Members with a heap of 256 MB. Times are printed, and never judged. */
@Tag("slow")
@EnabledIfSystemProperty(named = "ark.load.mb", matches = "\\d+")
class LargeDataTest {
  private final int megabytes = Integer.getInteger("ark.load.mb");

  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void dataLargerThanTheHeapLoadsSurvivesAKillAndScans() {
    var data = new BulkData(4000);
    MemberProcess member = set.add("a").flags("--oplog-size", "64Mi");
    set.found(List.of(member));
    ArkClient ark = set.client();
    timed(megabytes + " MB loaded", () -> data.put(ark, 0, megabytes));

    member.kill();
    timed(
        "Restarted and read a key",
        () -> {
          member.start();
          assertThat(ark.collection(BulkData.COLLECTION).get(BulkData.key(0)).orElseThrow().value())
              .isEqualTo(data.value(0));
        });

    timed(
        "Scanned",
        () ->
            assertThat(data.countRight(ark)).isEqualTo((long) megabytes * data.rowsPerMegabyte()));
  }

  @Test
  void anEmptiedSetShrinksByItselfAndSoItsNewcomerStaysSmall() throws IOException {
    var data = new BulkData(250);
    // The oplog keeps everything, so that a newcomer could replay it.
    List<MemberProcess> members =
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).flags("--oplog-size", 2 * megabytes + "Mi"))
            .toList();
    set.found(members);
    ArkClient ark = set.client();
    data.put(ark, 0, megabytes);
    System.out.printf("Loaded, a directory has %.0f MB%n", megabytesOf(members.get(0)));

    timed("Deleted", () -> data.delete(ark, 0, megabytes));
    timed(
        "Shrank",
        () ->
            members.forEach(
                member ->
                    eventually(member + " to shrink").until(() -> besideTheOplog(member) < 100)));
    for (MemberProcess member : members) {
      System.out.printf(
          "%s has %.0f MB, and %.0f MB without its oplog%n",
          member, megabytesOf(member), besideTheOplog(member));
    }

    MemberProcess newcomer = set.add("d").start();
    newcomer.awaitListening();
    set.cli().run("member", "add", newcomer.spec()).ok();
    set.awaitHealthy();
    System.out.printf("The newcomer has %.0f MB%n", megabytesOf(newcomer));
    assertThat(newcomer.metric("ark_snapshots_installed_total", "")).isOne();
    assertThat(megabytesOf(newcomer)).isLessThan(150);
  }

  private static double megabytesOf(MemberProcess member) throws IOException {
    return member.metric("ark_disk_used_bytes", "") / 1e6;
  }

  private static double besideTheOplog(MemberProcess member) throws IOException {
    return megabytesOf(member)
        - Stream.of(member.directory().toFile().listFiles())
                .filter(file -> file.getName().startsWith("oplog-"))
                .mapToLong(File::length)
                .sum()
            / 1e6;
  }

  private static void timed(String what, Runnable work) {
    long start = System.nanoTime();
    work.run();
    System.out.printf("%s in %.1f s%n", what, (System.nanoTime() - start) / 1e9);
  }
}
