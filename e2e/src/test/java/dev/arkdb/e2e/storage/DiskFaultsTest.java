package dev.arkdb.e2e.storage;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Options;
import dev.arkdb.client.Range;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.FaultyDisk;
import dev.arkdb.e2e.process.FaultyDisk.Fault;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.e2e.process.Writers;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Needs a C compiler, and user namespaces in which to mount a small file system. */
@Tag("slow")
class DiskFaultsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  /** The member with the bad disk is preferred, so it is primary whenever it is fit to be. */
  private void foundAround(MemberProcess preferred) {
    set.found(List.of(preferred.priority(2), set.add("b"), set.add("c")));
    awaitPrimary("a");
  }

  private void awaitPrimary(String... names) {
    eventually("a primary among " + List.of(names))
        .until(() -> List.of(names).contains(set.status().getPrimary()));
  }

  /** Starts it on a small file system of its own, after a command in there. */
  private static MemberProcess onSmallDisk(MemberProcess member, int megabytes, String first)
      throws IOException {
    Files.createDirectories(member.directory());
    String mount = "mount -t tmpfs -o size=%dm tmpfs \"$0\" && { %s; exec \"$@\"; }";
    return member.wrappedIn(
        "unshare",
        "-Urm",
        "sh",
        "-c",
        mount.formatted(megabytes, first),
        member.directory().toString());
  }

  private static Path filler(MemberProcess member, int megabytes) {
    Path filler = Path.of("/proc/" + member.pid() + "/root" + member.directory(), "filler");
    // Were the mount not there, the test would fill the machine's own disk.
    assertThat(filler.getParent().toFile().getTotalSpace()).isEqualTo((long) megabytes << 20);
    return filler;
  }

  @Test
  void aMemberWaitsForRoomToStartAndWhenNearlyFullTakesDeletesThatMakeRoom() throws Exception {
    MemberProcess a = set.add("a").flags("--oplog-size", "8Mi");
    onSmallDisk(a, 256, "head -c 255M /dev/zero >\"$0/filler\"").start();
    eventually("a word on the full disk")
        .until(() -> a.log().contains("starts when there is room"));
    Files.delete(filler(a, 256));
    a.awaitListening();
    set.cli().run("init", a.spec()).ok();
    var data = new BulkData(4000);
    var written = new AtomicInteger();

    try (ArkClient impatient =
        ArkClient.builder(a.address())
            .options(Options.DEFAULT.timeout(Duration.ofSeconds(3)))
            .build()) {
      assertThatThrownBy(
              () -> {
                for (; written.get() < 256; written.incrementAndGet()) {
                  data.put(impatient, written.get(), written.get() + 1);
                }
              })
          .hasMessageContaining("takes only deletes");
    }
    assertThat(written).hasValueGreaterThan(100);
    assertThat(a.view().orElseThrow().getSelf().getNote()).startsWith("Its disk is full");
    // A refusal that came only at the deadline would be a 504.
    String curl = "curl -s --noproxy '*' -H 'Grpc-Timeout: 5S' http://" + a.address();
    assertThat(set.cli().shell(curl + "/v3/lease/grant -d '{\"TTL\": 5}'").ok())
        .contains("database space exceeded");
    assertThat(set.cli().shell(curl + "/v3/maintenance/alarm -X POST;" + curl + "/health").ok())
        .contains("\"alarm\":\"NOSPACE\"", "ALARM NOSPACE");
    data.delete(set.client(), 0, 40);
    data.put(set.client(), 0, 10);

    assertThat(data.countRight(set.client()))
        .isEqualTo((written.get() - 30L) * data.rowsPerMegabyte());
  }

  private static ByteString megabyte(int seed) {
    var value = new byte[1_000_000];
    new Random(seed).nextBytes(value);
    return ByteString.copyFrom(value);
  }

  @Test
  @Tag("release")
  void historyAndTheOplogGiveWayToASteadyWriterAndADropFreesAFullDisk() throws Exception {
    MemberProcess a = onSmallDisk(set.add("a"), 256, "true");
    set.found(List.of(a));
    set.cli().run("collection", "set", "h", "--history").ok();
    ArkCollection history =
        set.client().collection("h").with(o -> o.timeout(Duration.ofSeconds(8)));
    ByteString key = ByteString.copyFromUtf8("k");

    IntStream.range(0, 30).forEach(i -> history.put(key, megabyte(i)));
    assertThat(history.get(key, 2).orElseThrow().value()).isEqualTo(megabyte(0));
    IntStream.range(30, 400).forEach(i -> history.put(key, megabyte(i)));

    assertThat(history.get(key, 396).orElseThrow().value()).isEqualTo(megabyte(394));
    assertThatThrownBy(() -> history.get(key, 2)).hasMessageContaining("compacted");

    ArkCollection patient = set.client().collection("h");
    var writer =
        CompletableFuture.runAsync(
            () -> IntStream.range(0, 60).forEach(i -> patient.put(key, megabyte(i))));
    Path filler = Files.createFile(filler(a, 256));
    eventually("a full disk")
        .pollInterval(Duration.ofMillis(20))
        .until(
            () -> {
              assertThatThrownBy(() -> Files.write(filler, new byte[200 << 20], APPEND))
                  .isInstanceOf(IOException.class);
              return a.view().orElseThrow().toString().contains("takes no entries");
            });
    Files.delete(filler);
    assertThat(writer).succeedsWithin(LocalSet.PATIENCE);

    var written = new AtomicInteger();
    assertThatThrownBy(
            () -> {
              while (written.incrementAndGet() < 256) {
                history.put(ByteString.copyFromUtf8("k" + written), megabyte(written.get()));
              }
            })
        .hasMessageContaining("takes only deletes");
    assertThat(written).hasValueGreaterThan(50);
    set.cli().run("collection", "set", "h", "--keep-revisions", "1000").ok();
    history.delete(Range.ALL);

    File disk = filler.getParent().toFile();
    eventually("the room of the keys").until(() -> disk.getUsableSpace() > 120 << 20);
    history.put(key, megabyte(0));
  }

  @Test
  void aMemberWaitsWhenItsDiskHasNoRoomEvenForAnEmptyFileInAnyLanguage() throws Exception {
    MemberProcess a = set.add("a");
    String german = "export LOCPATH=%s LC_ALL=de_DE.UTF-8 LANGUAGE=de; ".formatted(set.scratch());
    Cli cli = set.cliOf("");
    cli.shell("localedef -i de_DE -f UTF-8 ./de_DE.UTF-8").ok();
    assertThat(cli.shell(german + "cat absent").failed(1))
        .as("the C library's German, from the packages locales and libc-l10n")
        .contains("nicht gefunden");
    String useEveryInode =
        "mount -o remount,nr_inodes=64 \"$0\" && mkdir \"$0/filler\" && cd \"$0/filler\""
            + " && touch $(seq 64); cd /";
    onSmallDisk(a, 256, german + useEveryInode).start();
    eventually("a word on the full disk")
        .until(() -> a.log().contains("starts when there is room"));
    assertThat(a.log()).contains(a.directory() + ": the disk is full");

    try (Stream<Path> files = Files.list(filler(a, 256))) {
      for (Path file : files.toList()) {
        Files.delete(file);
      }
    }

    a.awaitListening();
    set.cli().run("init", a.spec()).ok();
  }

  @Test
  @Tag("release")
  void aStallOfEveryEngineSlowsTheWritesAndCausesNoElection() throws Exception {
    var disk = new FaultyDisk(set.scratch());
    set.found(Stream.of("a", "b", "c").map(name -> disk.under(set.add(name))).toList());
    long term = set.awaitHealthy().getTerm();
    var data = new BulkData(4000);
    disk.begin(Fault.CRAWLING_TABLES);

    // Two write buffers of 16 MiB and the backlog fill, and the rest waits out a flush of 8 s.
    data.put(set.client(), 0, 48);

    disk.end(Fault.CRAWLING_TABLES);
    assertThat(set.awaitHealthy().getTerm()).isEqualTo(term);
    assertThat(data.countRight(set.client())).isEqualTo(48L * data.rowsPerMegabyte());
  }

  @Test
  void aPrimaryWhoseDiskFillsHandsOverAndReturnsWhenThereIsRoom() throws Exception {
    MemberProcess a = onSmallDisk(set.add("a"), 128, "true");
    foundAround(a);
    Path filler = filler(a, 128);

    try (var writers = new Writers(set.client(), 4)) {
      writers.awaitMore(100);
      assertThatThrownBy(() -> Files.write(filler, new byte[128 << 20]))
          .isInstanceOf(IOException.class);
      awaitPrimary("b", "c");
      writers.awaitMore(200);
      assertThat(a.isAlive()).isTrue();
      assertThat(a.view().orElseThrow().toString()).contains("full");

      Files.delete(filler);
      awaitPrimary("a");
      writers.awaitMore(100);
      writers.assertNothingLost();
    }
    set.assertEqualData(Writers.COLLECTION);
  }

  @Test
  @Tag("release")
  void aPrimaryWhoseSyncHangsIsReplacedAndOneWhoseSyncFailsStops() throws Exception {
    var disk = new FaultyDisk(set.scratch());
    MemberProcess a = disk.under(set.add("a"));
    foundAround(a);

    try (var writers = new Writers(set.client(), 4)) {
      writers.awaitMore(100);
      disk.begin(Fault.HANG);
      awaitPrimary("b", "c");
      writers.awaitMore(200);
      disk.end(Fault.HANG);
      awaitPrimary("a");

      disk.begin(Fault.FAIL);
      assertThat(a.awaitExit()).isEqualTo(1);
      assertThat(a.log()).contains("Cannot sync", "Check the disk");
      writers.awaitMore(100);
      disk.end(Fault.FAIL);
      a.start();
      awaitPrimary("a");
      writers.assertNothingLost();
    }
    set.assertEqualData(Writers.COLLECTION);
  }
}
