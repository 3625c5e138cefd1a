package dev.arkdb.e2e.process;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.arkdb.testkit.Ports;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;

/** SeaweedFS with one bucket, in a process of its own. */
public final class S3Server implements AutoCloseable {
  public static final String BUCKET = "backups";
  private static final String KEY = "ark-test";
  private static final String SECRET = "ark-test-secret";

  private final Process process;
  private final Path directory;
  private final String host;
  private final int port = Ports.free(8);

  /** The prefix, such as "ip netns exec NAME", leads to where that address is. */
  public S3Server(List<String> prefix, String host) throws IOException {
    this.host = host;
    directory = Files.createTempDirectory("ark-s3-");
    String weed =
        new Cli(directory, "")
            .shell(Cli.ROOT.resolve("e2e/support/seaweedfs").toString())
            .ok()
            .strip();
    Files.writeString(
        directory.resolve("s3.json"),
        """
        {"identities": [{"name": "ark", "credentials": [{"accessKey": "%s", "secretKey": "%s"}], "actions": ["Admin", "Read", "Write", "List"]}]}
        """
            .formatted(KEY, SECRET));
    var command = new ArrayList<>(prefix);
    command.addAll(
        List.of(
            "timeout",
            "-s",
            "KILL",
            "30m",
            weed,
            "server",
            "-dir=.",
            "-ip=127.0.0.1",
            "-master.telemetry=false",
            "-master.volumeSizeLimitMB=256",
            "-volume.max=32",
            "-volume.minFreeSpace=0",
            "-filer.localSocket=" + directory.resolve("filer.sock"),
            "-s3",
            "-s3.config=s3.json",
            "-s3.ip.bind=" + host,
            "-s3.port.iceberg=0",
            "-s3.localSocket=" + directory.resolve("s3.sock")));
    List<String> parts = List.of("s3", "master", "volume", "filer");
    for (int i = 0; i < parts.size(); i++) {
      command.add("-%s.port=%d".formatted(parts.get(i), port + 2 * i));
      command.add("-%s.port.grpc=%d".formatted(parts.get(i), port + 2 * i + 1));
    }
    process =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(directory.resolve("log").toFile())
            .start();
    String create =
        "%s curl -fsS --noproxy '*' --max-time 5 --aws-sigv4 aws:amz:us-east-1:s3 --user %s:%s -X PUT -H x-amz-content-sha256:UNSIGNED-PAYLOAD %s/%s"
            .formatted(String.join(" ", prefix), KEY, SECRET, endpoint(), BUCKET);
    LocalSet.eventually("a bucket; the log is in " + directory)
        .pollInterval(Duration.ofMillis(500))
        .untilAsserted(() -> new Cli(directory, "").shell(create).ok());
  }

  public int port() {
    return port;
  }

  public String endpoint() {
    return "http://" + host + ":" + port;
  }

  /** All that the AWS SDK needs, so that it looks for nothing elsewhere. */
  public Map<String, String> variables() {
    return Map.of(
        "AWS_ENDPOINT_URL_S3", endpoint(),
        "AWS_REGION", "us-east-1",
        "AWS_ACCESS_KEY_ID", KEY,
        "AWS_SECRET_ACCESS_KEY", SECRET,
        "AWS_SESSION_TOKEN", "",
        "AWS_EC2_METADATA_DISABLED", "true",
        "AWS_CONFIG_FILE", "/dev/null",
        "AWS_SHARED_CREDENTIALS_FILE", "/dev/null");
  }

  /** For a server on loopback. */
  public S3Client client() {
    return S3Client.builder()
        .endpointOverride(URI.create(endpoint()))
        .forcePathStyle(true)
        .region(Region.US_EAST_1)
        .credentialsProvider(() -> AwsBasicCredentials.create(KEY, SECRET))
        .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
        .build();
  }

  @Override
  public void close() throws IOException {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.onExit().join();
    MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
  }
}
