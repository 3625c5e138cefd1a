package dev.arkdb.e2e.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** Makes the syncs of members misbehave, through a preloaded library. Needs a C compiler. */
public final class FaultyDisk {
  /** What a sync does, or for CRAWLING_TABLES a write of RocksDB. */
  public enum Fault {
    HANG,
    FAIL,
    SLOW,
    CRAWLING_TABLES
  }

  private final Path switches;
  private final Path library;

  public FaultyDisk(Path scratch) throws IOException, InterruptedException {
    switches = scratch;
    library = scratch.resolve("faulty-sync.so");
    Path source = Cli.ROOT.resolve("e2e/src/test/resources/faulty-sync.c");
    String where = "-DSWITCHES=\"" + switches + "\"";
    Process compiler =
        new ProcessBuilder(
                "cc", "-shared", "-fPIC", where, "-o", library.toString(), source.toString())
            .redirectErrorStream(true)
            .start();
    String output = new String(compiler.getInputStream().readAllBytes(), UTF_8);
    assertThat(compiler.waitFor()).as(output).isZero();
  }

  /** Takes effect at the member's next start. */
  public MemberProcess under(MemberProcess member) {
    return member.wrappedIn("env", "LD_PRELOAD=" + library);
  }

  /** From its next start on, the member gets SIGKILL at that sync, counted from 1. */
  public MemberProcess dyingAt(int sync, MemberProcess member) {
    return member.wrappedIn("env", "LD_PRELOAD=" + library, "DIE_AT_SYNC=" + sync);
  }

  public void begin(Fault fault) throws IOException {
    Files.createFile(switchOf(fault));
  }

  public void end(Fault fault) throws IOException {
    Files.delete(switchOf(fault));
  }

  private Path switchOf(Fault fault) {
    return switches.resolve(fault.name().toLowerCase(Locale.ROOT));
  }
}
