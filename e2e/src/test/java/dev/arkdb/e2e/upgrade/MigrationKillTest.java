package dev.arkdb.e2e.upgrade;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.e2e.storage.BulkData;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The migration of a directory that the release of format 1 wrote, and was killed on. */
@Tag("slow")
class MigrationKillTest {
  private static final int KILLS = Integer.getInteger("ark.migration.kills", 4);
  private static final int MEGABYTES = Integer.getInteger("ark.migration.mb", 40);

  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void killsAllThroughTheMigrationLoseNothingAndKeepTheWayBack() throws IOException {
    var data = new BulkData(1000);
    Path release =
        Path.of(set.cli().shell("'%s/e2e/release' 1220fd0".formatted(Cli.ROOT)).ok(), "bin/ark");
    MemberProcess member = set.add("a").runs(release);
    set.found(List.of(member));
    data.put(set.client(), 0, MEGABYTES);
    member.kill();
    String verify = "verify --dir '" + member.directory() + "' -o json";
    String before = set.cli().shell("'%s' %s".formatted(Cli.LAUNCHER, verify)).ok();

    for (int kill = 0; kill < KILLS; kill++) {
      // The rows and then the oplog are each about as large as the data.
      long built = 1_000_000L * MEGABYTES * 17 / 10 * kill / KILLS;
      int starts = migrationsBegun(member);
      member.runs(Cli.LAUNCHER).start();
      eventually("the migration to reach " + built + " bytes")
          .pollInterval(Duration.ofMillis(2))
          .until(() -> migrationsBegun(member) > starts && newBytes(member) >= built);
      member.kill();
      assertThat(format(member)).as("the format after kill " + kill).isOne();
    }
    assertThat(set.cli().shell("'%s' %s".formatted(release, verify)).ok()).isEqualTo(before);

    member.start().awaitListening();
    assertThat(data.countRight(set.client())).isEqualTo((long) MEGABYTES * data.rowsPerMegabyte());
    assertThat(format(member)).isEqualTo(3);
    assertThat(member.metric("ark_disk_used_bytes", "")).isLessThan(2.4e6 * MEGABYTES + 50e6);
    member.log().lines().filter(line -> line.contains("format")).forEach(System.out::println);
  }

  private static int migrationsBegun(MemberProcess member) {
    return (int) member.log().lines().filter(line -> line.contains("safe to interrupt")).count();
  }

  private static long newBytes(MemberProcess member) {
    return Stream.of(member.directory().toFile().listFiles())
        .filter(file -> file.getName().matches("(oplog|collections)-.*"))
        .flatMap(file -> Stream.of(Objects.requireNonNullElse(file.listFiles(), new File[] {file})))
        .mapToLong(File::length)
        .sum();
  }

  private static int format(MemberProcess member) throws IOException {
    try (InputStream in = Files.newInputStream(member.directory().resolve("data"))) {
      return ByteBuffer.wrap(in.readNBytes(12)).getInt(8);
    }
  }
}
