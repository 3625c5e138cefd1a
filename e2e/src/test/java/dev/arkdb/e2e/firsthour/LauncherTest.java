package dev.arkdb.e2e.firsthour;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.Item;
import dev.arkdb.e2e.process.Certificates;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class LauncherTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void textIsStoredAsTypedInALocaleThatIsNotInstalled() {
    set.found("a");
    List<String> locales =
        List.of(
            "LANG=xx_XX.UTF-8",
            "LC_CTYPE=UTF-8",
            "LC_ALL=xx_XX.UTF-8",
            "LANG=C.UTF-8 LC_TIME=xx_XX",
            "LANG=C");
    for (String locale : locales) {
      String ark = "env -u LC_ALL -u LC_CTYPE -u LANG " + locale + " ark ";
      set.cli().shell(ark + "put towns Köln '" + locale + "'").ok();
      assertThat(set.client().collection("towns").get("Köln").map(Item::text)).contains(locale);
    }
    for (String latin1 : List.of("put towns $word 1", "verify --dir $word")) {
      assertThat(set.cli().shell("word=$(printf 'K\\366ln'); LANG=C ark " + latin1).failed(2))
          .contains("not UTF-8");
    }
    assertThat(
            set.cli().shell("env -u LC_ALL LANG=C ark lock l -- sh -c 'echo ${LC_ALL-unset}'").ok())
        .as("the locale of a command under a lock")
        .isEqualTo("unset");
  }

  @Test
  void javaWarnsOfNothing() {
    Certificates certificates = new Certificates(set);
    certificates.authority("ours");
    Path admin = certificates.issue("admin", "ours", "orders", "admin");
    set.administerWith(admin);
    MemberProcess member =
        set.add("a")
            .flags(
                "--tls-dir", certificates.issue("member", "ours", "orders", "member").toString());
    set.found(List.of(member));

    Cli.Result put =
        set.cli().run("put", "c", "k", "v", "--tls-dir", admin.toString(), "--timeout=30s");

    put.ok();
    assertThat(put.err()).isEmpty();
    assertThat(member.log()).doesNotContain("WARNING:");
  }

  @Test
  @Tag("release")
  void theClassArchiveIsMadeOnFirstUseAndAgainWhenAJarChanges() throws IOException {
    set.found("a");
    set.client().collection("c").put("k", "v");
    Path cache = set.scratch().resolve("a cache");
    Cli shell =
        set.cli()
            .with("ARK_CACHE", cache.toString())
            .with("FROM", Cli.LAUNCHER.getParent().getParent().toString());
    shell.shell("cp -a \"$FROM\" copy").ok();
    String get = "copy/bin/ark get c k";

    assertThat(shell.with("ARK_CACHE", "off").shell(get).ok()).isEqualTo("v");
    assertThat(set.scratch().resolve("off")).doesNotExist();
    assertThat(shell.shell(get).ok()).isEqualTo("v");
    awaitArchive(cache, "classes");
    assertUsesArchive(shell, get);
    assertUsesArchive(shell, "echo get c k | copy/bin/ark shell");

    shell.shell("touch -t 200001010000 copy/lib/ark-cli-*.jar").ok();
    Cli.Result outdated = shell.shell(get);
    assertThat(outdated.out() + outdated.err()).isEqualTo("v\n");
    assertThat(cache).isDirectoryNotContaining("glob:**.jsa");
    shell.shell(get).ok();
    awaitArchive(cache, "classes");
    assertUsesArchive(shell, get);
  }

  @Test
  @Tag("release")
  void theClassArchiveIsMadeWithoutTheToolsThatBusyboxMayLack() {
    Path cache = set.scratch().resolve("cache");
    Cli shell = new Cli(set.scratch(), "").with("ARK_CACHE", cache.toString());
    shell.shell("mkdir lacks && cd lacks && echo 'exit 127' | tee cksum nice && chmod +x *").ok();

    shell.shell("PATH=\"$PWD/lacks:$PATH\" ark version").ok();

    awaitArchive(cache, "classes");
  }

  @Test
  void aFirstStartDoesNotWaitForItsClassArchive() {
    Cli shell =
        new Cli(set.scratch(), "").with("ARK_CACHE", set.scratch().resolve("cache").toString());
    // The archive is made under nice. This nice makes none, and stays until someone opens the gate.
    shell.shell("mkfifo gate && mkdir holds").ok();
    shell.shell("echo '[ $1 = true ] || ! timeout 300 cat gate' >holds/nice").ok();
    shell.shell("chmod +x holds/nice").ok();

    for (String command : List.of("version", "serve --help")) {
      shell.shell("PATH=\"$PWD/holds:$PATH\" ark " + command + " 2>&1 | cat").ok();
      shell.shell("echo >gate").ok();
    }
  }

  @Test
  @Tag("release")
  void aMemberStartsFromAnArchiveOfItsOwn() throws IOException {
    Path cache = set.scratch().resolve("cache");
    Cli shell = new Cli(set.scratch(), "").with("ARK_CACHE", cache.toString());
    shell.shell("ark serve --help").ok();
    awaitArchive(cache, "member");

    Path loaded = set.scratch().resolve("loaded.txt");
    set.found(
        List.of(
            set.add("a")
                .wrappedIn("env", "ARK_CACHE=" + cache)
                .javaOptions("-Xlog:class+load:file=" + loaded)));

    assertThat(Files.readAllLines(loaded))
        .filteredOn(
            line -> line.matches(".* (dev.arkdb.daemon.consensus.Primary|org.rocksdb.RocksDB) .*"))
        .hasSize(2)
        .allMatch(line -> line.contains("shared objects file"));
  }

  private static void awaitArchive(Path cache, String kind) {
    eventually("the class archive")
        .untilAsserted(
            () ->
                assertThat(cache.toFile().list())
                    .as(() -> Assertions.contentOf(cache.resolve(kind + ".log").toFile()))
                    .anyMatch(name -> name.endsWith(".jsa"))
                    .noneMatch(name -> name.endsWith(".work")));
  }

  private void assertUsesArchive(Cli shell, String command) throws IOException {
    Cli.Result result =
        shell.with("ARK_JAVA_OPTS", "-Xlog:class+load:file=loaded.txt").shell(command);
    assertThat(result.out() + result.err()).isEqualTo("v\n");
    assertThat(Files.readAllLines(set.scratch().resolve("loaded.txt")))
        .filteredOn(
            line ->
                line.matches(
                    ".* (dev.arkdb.cli.data.GetCommand|io.grpc.internal.ManagedChannelImpl) .*"))
        .hasSize(2)
        .allMatch(line -> line.contains("shared objects file"));
  }
}
