package dev.arkdb.e2e.storage;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Range;
import dev.arkdb.e2e.process.Certificates;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.e2e.process.S3Server;
import dev.arkdb.testkit.Ports;
import dev.arkdb.testkit.Relay;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/** Backups to a real S3 server on loopback. */
@Tag("release")
class ObjectStorageTest {
  private static S3Server server;
  private static S3Client s3;
  @RegisterExtension final LocalSet set = new LocalSet();
  private final String folder = UUID.randomUUID() + "/é 100%/";
  private final String url = "s3://" + S3Server.BUCKET + "/" + folder;

  @BeforeAll
  static void start() throws IOException {
    server = new S3Server(List.of(), "127.0.0.1");
    s3 = server.client();
  }

  @AfterAll
  static void stop() throws IOException {
    s3.close();
    server.close();
  }

  private Cli cli() {
    Cli cli = set.cli();
    for (var variable : server.variables().entrySet()) {
      cli = cli.with(variable.getKey(), variable.getValue());
    }
    return cli;
  }

  private List<String> stored() {
    return s3.listObjectsV2(list -> list.bucket(S3Server.BUCKET).prefix(folder)).contents().stream()
        .map(object -> object.key().substring(folder.length()))
        .toList();
  }

  private byte[] get(String name) {
    return s3.getObjectAsBytes(get -> get.bucket(S3Server.BUCKET).key(folder + name)).asByteArray();
  }

  private void put(String name, byte[] bytes) {
    s3.putObject(
        put -> put.bucket(S3Server.BUCKET).key(folder + name), RequestBody.fromBytes(bytes));
  }

  private List<String> unfinished() {
    return s3
        .listMultipartUploads(list -> list.bucket(S3Server.BUCKET).prefix(folder))
        .uploads()
        .stream()
        .map(upload -> upload.key().substring(folder.length()))
        .toList();
  }

  /** Values that do not compress. */
  private void fill(int mebibytes) {
    var random = new Random(1);
    ArkCollection blobs = set.client().collection("blobs");
    for (int i = 0; i < mebibytes; i++) {
      var value = new byte[1 << 20];
      random.nextBytes(value);
      blobs.put(ByteString.copyFromUtf8("blob" + i), ByteString.copyFrom(value));
    }
  }

  private static Map<String, Integer> digests(ArkClient client) {
    var digests = new TreeMap<String, Integer>();
    client
        .collection("blobs")
        .scan(Range.ALL)
        .forEach(item -> digests.put(item.key().toStringUtf8(), item.value().hashCode()));
    return digests;
  }

  @Test
  void aBackupLargerThanTheHeapGoesThereAndBack() {
    MemberProcess original = set.found("a").get(0);
    fill(150);
    Map<String, Integer> before = digests(set.client());
    Cli small = cli().with("ARK_JAVA_OPTS", "-Xmx96m");

    assertThat(small.run("backup", url + "one").ok()).contains("to " + url + "one");
    assertThat(small.run("backup", url + "one").failed(1)).contains("already exists");
    original.kill();
    MemberProcess copy = set.add("b");
    small.run("restore", url + "one", "--dir", copy.directory().toString()).ok();
    set.found(List.of(copy));

    assertThat(digests(set.client())).hasSize(150).isEqualTo(before);
  }

  @Test
  void aFolderKeepsTheNewestOfThisSetAndAllElse() {
    set.found("a");
    String id = set.status().getSetId();
    set.client().collection("c").put("k", "v".repeat(500_000));
    List<String> foreign =
        List.of(
            "20200101T000000Z-0123456789abcdef.ark.gz",
            "before-upgrade.ark.gz",
            "deeper/20200101T000000Z-" + id + ".ark.gz");
    String older = "20200101T000000Z-" + id + ".ark.gz";
    String newer = "20200102T000000Z-" + id + ".ark.gz";
    Stream.concat(foreign.stream(), Stream.of(older, newer))
        .forEach(name -> put(name, new byte[1]));
    s3.createMultipartUpload(
        create ->
            create.bucket(S3Server.BUCKET).key(folder + "20200103T000000Z-" + id + ".ark.gz"));

    cli().run("backup", url, "--keep", "2").ok();

    assertThat(stored()).containsAll(foreign).contains(newer).doesNotContain(older).hasSize(5);
    assertThat(unfinished()).isEmpty();
    String made =
        stored().stream()
            .filter(name -> !foreign.contains(name) && !name.equals(newer))
            .findAny()
            .orElseThrow();
    assertThat(get(made)).hasSizeLessThan(50_000);
    assertThat(cli().run("restore", url, "--dir", "d").failed(1))
        .contains("--set ID", id + " (2 backups", "0123456789abcdef (1 backup");
    assertThat(cli().run("verify", url.substring(0, url.length() - 1), "--set", id).ok())
        .contains(made + " is whole");
  }

  @ParameterizedTest
  @ValueSource(strings = {"kill", "link", "member"})
  void anUploadThatIsCutOffLeavesNoBackupAndDeletesNone(String how) throws Exception {
    MemberProcess member = set.found("a").get(0);
    cli().run("backup", url).ok();
    List<String> before = stored();
    fill(60);
    try (var relay = new Relay("127.0.0.2", server.port())) {
      relay.limit(80_000_000, 1 << 20);
      Cli through = cli().with("AWS_ENDPOINT_URL_S3", "http://127.0.0.2:" + server.port());
      try (Cli.Running backup = through.start("backup", url, "--keep", "1")) {
        LocalSet.eventually("a whole part").until(() -> relay.bytesPassed() > 20 << 20);
        switch (how) {
          case "kill" -> backup.process().destroyForcibly();
          case "link" -> relay.close();
          default -> member.kill();
        }
        Cli.Result result = backup.finish();
        assertThat(result.exitCode()).isNotZero();
        assertThat(result.err()).doesNotContain("bug");
      }
    }

    assertThat(stored()).isEqualTo(before);
    assertThat(unfinished()).hasSize(how.equals("member") ? 0 : 1);
    assertThat(cli().run("verify", url).ok()).contains(before.get(0) + " is whole");
  }

  @Test
  void aDamagedObjectRestoresNothing() throws IOException {
    set.found("a");
    fill(1);
    cli().run("backup", url + "whole").ok();
    byte[] bytes = get("whole");
    Files.write(set.scratch().resolve("fetched.gz"), bytes);
    assertThat(cli().run("verify", "fetched.gz").ok()).contains("is whole");
    put("short", Arrays.copyOf(bytes, bytes.length - 3));
    bytes[bytes.length / 2] ^= 1;
    put("flipped", bytes);

    for (String name : List.of("short", "flipped")) {
      assertThat(cli().run("restore", url + name, "--dir", "restored").failed(5))
          .contains("is damaged");
    }
    cli().run("restore", url + "whole", "--dir", "restored").ok();
  }

  @Test
  void aBundleOfAuthoritiesIsReadAsEditorsSaveIt() {
    set.found("a");
    new Certificates(set).authority("ours");
    cli().shell("printf '\\357\\273\\277' | cat - ours.crt > marked.pem && : > empty.pem").ok();
    cli().with("AWS_CA_BUNDLE", "marked.pem").run("backup", url + "x").ok();
    assertThat(cli().with("AWS_CA_BUNDLE", "empty.pem").run("backup", url).failed(1))
        .contains("empty.pem holds no certificate");
    assertThat(cli().with("AWS_CA_BUNDLE", "absent.pem").run("backup", url).failed(1))
        .contains("absent.pem, which cannot be read");
  }

  @Test
  void eachMistakeNamesItsCure() {
    set.found("a");
    assertThat(cli().run("backup", "s3://missing/x").failed(1)).contains("Create the bucket");
    assertThat(cli().with("AWS_SECRET_ACCESS_KEY", "wrong").run("backup", url).failed(1))
        .contains("Correct AWS_ACCESS_KEY_ID");
    assertThat(
            cli()
                .with("AWS_ENDPOINT_URL_S3", "http://127.0.0.1:" + Ports.free(1))
                .run("backup", url)
                .failed(1))
        .contains("cannot be reached");
    assertThat(cli().with("AWS_ENDPOINT_URL_S3", "127.0.0.1:9").run("backup", url).failed(1))
        .contains("is no URL");
    assertThat(cli().run("restore", url + "nothing", "--dir", "d").failed(1))
        .contains("There is no backup at");
    assertThat(cli().run("backup", "s3:/backups/x").failed(2)).contains("s3://BUCKET/KEY");
    assertThat(cli().run("backup", url + "x", "--keep=3").failed(2)).contains("a folder");
    assertThat(stored()).isEmpty();
  }
}
