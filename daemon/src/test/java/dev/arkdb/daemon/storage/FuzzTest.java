package dev.arkdb.daemon.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.arkdb.daemon.storage.rig.Jvm;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import dev.arkdb.daemon.wire.WireEnvelope;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FuzzTest {
  private static final int RUNS = Integer.getInteger("ark.fuzz.runs", 3000);

  @ParameterizedTest
  @EnumSource(FuzzTarget.class)
  void theSeedIsAcceptedAndNoiseIsNot(FuzzTarget target) throws IOException {
    assertThat(target.run(target.seed())).isTrue();
    assertThat(target.run(new byte[] {-1, -1, -1, -1, -1})).isFalse();
  }

  @ParameterizedTest
  @EnumSource(FuzzTarget.class)
  void noChangeOfOneByteOfTheSeedDoesHarm(FuzzTarget target) {
    byte[] seed = target.seed();
    for (int i = 0; i < 2 * seed.length; i++) {
      byte[] changed = seed.clone();
      changed[i / 2] = (byte) (changed[i / 2] + (i % 2 == 0 ? 1 : -2));
      assertThatCode(() -> target.run(changed)).as("change " + i).doesNotThrowAnyException();
    }
  }

  @Test
  void aSnapshotWhoseConfigurationIsANoOpIsRefused() throws IOException {
    var part = WireEnvelope.SnapshotPart.parseFrom(FuzzTarget.SNAPSHOT.seed()).toBuilder();
    part.getHistoryBuilder().getConfigurationBuilder().clearBody();

    assertThat(FuzzTarget.SNAPSHOT.run(part.build().toByteArray())).isFalse();
  }

  /** A finding is printed in Base64, and kept in the directory target. */
  @Test
  @Tag("release")
  void jazzerFindsNothing(@TempDir Path corpus) throws Exception {
    byte choice = 0;
    for (FuzzTarget target : FuzzTarget.values()) {
      Files.write(corpus.resolve(target + "-patch"), new byte[] {(byte) (choice - 4), 40, 1});
      Path seed = Files.write(corpus.resolve(target.name()), new byte[] {choice++});
      Files.write(seed, target.seed(), StandardOpenOption.APPEND);
    }
    ProcessBuilder jazzer =
        Jvm.running(
            "com.code_intelligence.jazzer.Jazzer",
            "--target_class=" + FuzzTarget.class.getName(),
            "--instrumentation_includes=dev.arkdb.**",
            "--instrumentation_excludes=" + SimulatedDisk.class.getName() + "*",
            "--custom_hook_includes=dev.arkdb.**",
            "-runs=" + RUNS,
            "-timeout=60",
            // The heap has its own bound, and this measure inherits the peak of the parent process.
            "-rss_limit_mb=0",
            "-seed=" + Integer.getInteger("ark.fuzz.seed", 1),
            corpus.toString());

    Process process = jazzer.directory(Path.of("target").toFile()).start();
    try {
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      List<String> lines = output.lines().toList();
      String end = String.join("\n", lines.subList(Math.max(0, lines.size() - 40), lines.size()));
      assertThat(process.waitFor()).as(end).isZero();
      assertThat(end).contains("Done " + RUNS + " runs");
      lines.stream().filter(line -> line.contains("DONE")).forEach(System.out::println);
    } finally {
      process.destroyForcibly();
    }
  }
}
