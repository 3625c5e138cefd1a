package dev.arkdb.e2e.upgrade;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.FaultyDisk;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * The fixture is the directory of a set of one, which commit 1220fd0 wrote in format 1 and at
 * feature level 1, and was killed on.
 */
@Tag("release")
class MigrationKillTest {
  private static final Path FIXTURE = Cli.ROOT.resolve("e2e/src/test/resources/level-1-member.zip");
  private static final int KILLED = 128 + 9;

  /** The syncs from one kill to the next. */
  private static final int STRIDE = Integer.getInteger("ark.migration.stride", 3);

  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void killsAllThroughTheMigrationLoseNothingAndKeepTheWayBack() throws Exception {
    MemberProcess member = set.add("a");
    Cli shell = new Cli(Files.createDirectories(set.scratch().resolve("shell")), "");
    String there = "mkdir -p '%1$s' && cd '%1$s' && ".formatted(member.directory());
    shell.shell(there + "jar xf '" + FIXTURE + "'").ok();
    String oldFiles = there + "cksum data redo journal-*";
    String before = shell.shell(oldFiles).ok();

    var disk = new FaultyDisk(set.scratch());
    for (int sync = 1; format(member) == 1; sync += STRIDE) {
      assertThat(shell.shell(oldFiles).ok()).as("before sync " + sync).isEqualTo(before);
      assertThat(disk.dyingAt(sync, member).start().awaitExit()).isEqualTo(KILLED);
    }
    assertThat(member.log().lines().filter(line -> line.contains("safe to interrupt")))
        .as("migrations begun")
        .hasSizeGreaterThan(2);

    member.wrappedIn().start().awaitListening();
    set.cli().run("member", "set", "a", "--address", member.address(), "--timeout=90s").ok();
    eventually("today's level").until(() -> set.status().getFeatureLevel() == Release.LEVEL);
    assertThat(format(member)).isEqualTo(3);
    assertThat(set.client().collection("c").scan(Range.ALL).map(Item::text).toList())
        .isEqualTo(written());
  }

  private static List<String> written() {
    String record = "{\"id\":\"key %04d\",\"pad\":\"" + "x".repeat(2_000) + "\"}";
    return Stream.concat(
            IntStream.range(0, 2_000).mapToObj(record::formatted), Stream.of("written"))
        .toList();
  }

  private static int format(MemberProcess member) throws IOException {
    try (InputStream in = Files.newInputStream(member.directory().resolve("data"))) {
      return ByteBuffer.wrap(in.readNBytes(12)).getInt(8);
    }
  }
}
