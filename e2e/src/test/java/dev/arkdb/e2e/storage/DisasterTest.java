package dev.arkdb.e2e.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Version;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.e2e.process.Writers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Follows docs/operating/backups.md and docs/operating/failure-modes.md with the real commands. */
@Tag("slow")
class DisasterTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  private ArkCollection colours(MemberProcess through) {
    return set.clientOf(through).collection("colours");
  }

  private void init(MemberProcess... members) {
    Stream.of(members).forEach(MemberProcess::start);
    Stream.of(members).forEach(MemberProcess::awaitListening);
    var arguments =
        Stream.concat(
            Stream.of("init", "--timeout=90s"), Stream.of(members).map(MemberProcess::spec));
    set.cli().run(arguments.toArray(String[]::new)).ok();
    set.awaitHealthy();
  }

  @Test
  void aBackupFromASecondaryUnderLoadRestoresIntoANewSet() throws Exception {
    List<MemberProcess> old = set.found("a", "b");
    String oldId = set.status().getSetId();
    Version blue = colours(old.get(0)).put("sky", "blue");
    String large = "x".repeat(1 << 20);
    IntStream.range(0, 6).forEach(i -> colours(old.get(0)).put("large " + i, large));
    Cli cli = set.cliOf(set.secondaries().get(0).address());
    try (var writers = new Writers(set.client(), 2)) {
      writers.awaitMore(20);
      assertThat(cli.run("backup", "--timeout=90s", "set.ark").ok())
          .contains("Backed up set " + oldId);
    }
    LocalSet.killAll(old);
    assertThat(cli.run("backup", "set.ark").failed(1)).contains("already exists");
    assertThat(cli.run("backup", "other.ark").failed(1)).contains("No backup was made");
    try (Stream<Path> files = Files.list(set.scratch())) {
      assertThat(files).noneMatch(file -> file.toString().contains("other.ark"));
    }

    MemberProcess empty = set.add("x");
    MemberProcess restored = set.add("y");
    String directory = restored.directory().toString();
    byte[] backup = Files.readAllBytes(set.scratch().resolve("set.ark"));
    byte[] half = Arrays.copyOf(backup, backup.length / 2);
    assertThat(cli.pipe(half, "restore", "-", "--dir", directory).failed(5)).contains("cut short");
    cli.run("restore", "set.ark", "--dir", directory).ok();
    init(empty, restored);

    assertThat(set.status().getSetId()).isNotEqualTo(oldId);
    assertThat(colours(empty).get("sky").orElseThrow().version()).isEqualTo(blue);
    assertThat(colours(empty).get("large 5").orElseThrow().text().equals(large)).isTrue();
    assertThat(colours(empty).put("grass", "green").term()).isGreaterThan(blue.term());
    set.assertEqualData("colours", Writers.COLLECTION);
  }

  @Test
  void aSurvivorFoundsANewSetThatOldMembersCannotEnter() throws Exception {
    set.found("a", "b", "c");
    String oldId = set.status().getSetId();
    MemberProcess survivor = set.member("a");
    colours(survivor).put("sky", "blue");
    set.assertEqualData("colours");
    Cli cli = set.cli();
    String directory = survivor.directory().toString();
    assertThat(cli.run("recover", "--dir", directory).failed(1)).contains("in use");
    LocalSet.killAll(set.running());

    assertThat(cli.run("recover", "--dir", directory).failed(1)).contains("--confirm " + oldId);
    assertThat(cli.run("recover", "--dir", directory, "--confirm", "1").failed(1))
        .contains("Nothing changed");
    cli.run("recover", "--dir", directory, "--confirm", oldId).ok();
    init(survivor, set.add("d"));
    colours(survivor).put("sky", "grey");
    String newId = set.status().getSetId();
    MemberProcess returned = set.member("b").start();
    returned.awaitListening();

    // Only with the survivor's vote could it be primary.
    assertThat(
            set.cliOf(returned.address())
                .run("put", "colours", "sky", "red", "--timeout=3s")
                .exitCode())
        .isIn(1, 4);
    assertThat(returned.view().orElseThrow().getSetId()).isEqualTo(oldId).isNotEqualTo(newId);
    assertThat(colours(survivor).get("sky").orElseThrow().text()).isEqualTo("grey");
  }

  @Test
  void aDamagedMemberStopsAndStaysStopped() throws Exception {
    MemberProcess member = set.found("a").get(0);
    colours(member).put("sky", "ultramarine");
    Cli cli = set.cli();
    member.terminate();
    String directory = member.directory().toString();
    assertThat(cli.run("verify", "--dir", directory).ok()).contains("is whole", "1 key");
    // An accent and an emoji, which Java and RocksDB's native code would spell differently.
    String odd = "\"$(printf 'caf\\303\\251 \\360\\237\\232\\242')\"";
    assertThat(
            cli.shell(
                    "cp -r '%s' %s && '%s' verify --dir %2$s"
                        .formatted(directory, odd, Cli.LAUNCHER))
                .ok())
        .contains("is whole", "1 key");

    Path data;
    try (Stream<Path> files = Files.walk(member.directory())) {
      data =
          files.filter(file -> file.toString().endsWith(".sst")).max(Path::compareTo).orElseThrow();
    }
    String bytes = Files.readString(data, StandardCharsets.ISO_8859_1);
    Files.writeString(
        data, bytes.replace("ultramarine", "ultramarina"), StandardCharsets.ISO_8859_1);

    assertThat(cli.run("verify", "--dir", directory).failed(5))
        .contains(data.getParent() + " is damaged");
    assertThat(member.start().awaitExit()).isEqualTo(5);
    assertThat(member.log()).contains("checksum mismatch", "restore a backup");
  }
}
