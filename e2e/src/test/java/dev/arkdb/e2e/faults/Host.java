package dev.arkdb.e2e.faults;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.transport.Address;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** One {@code ark serve} in its namespace. */
final class Host {
  static final int OPLOG_BYTES = 1 << 20;

  private static final Duration ADMIN_TIMEOUT = Duration.ofSeconds(3);

  private final String name;
  private final String ip;
  private final String dataCenter;
  private final Workspace workspace;
  private Process process;
  private boolean paused;

  Host(String name, String ip, String dataCenter, Workspace workspace) {
    this.name = name;
    this.ip = ip;
    this.dataCenter = dataCenter;
    this.workspace = workspace;
  }

  String name() {
    return name;
  }

  String ip() {
    return ip;
  }

  Address address() {
    return Address.parse(ip + ":" + Network.PORT);
  }

  MemberAdmin admin() {
    return new MemberAdmin(address(), null, ADMIN_TIMEOUT);
  }

  /** Its own view, or empty if it does not answer. */
  CompletableFuture<Optional<SetStatus>> view() {
    return process == null || paused
        ? CompletableFuture.completedFuture(Optional.empty())
        : admin().localStatus().handle((status, error) -> Optional.ofNullable(status));
  }

  /** Its entry in a configuration, or empty if it does not answer. */
  Optional<Member> entry(boolean voting) {
    return view()
        .join()
        .map(
            status ->
                Member.newBuilder()
                    .setName(name)
                    .setAddress(address().toString())
                    .setStorageId(status.getSelf().getMember().getStorageId())
                    .putTags("dataCenter", dataCenter)
                    .setVoting(voting)
                    .setPriority(1)
                    .build());
  }

  /** Starts it if it is down, and wakes it if it is paused. */
  void revive() {
    if (paused) {
      signal("CONT");
      paused = false;
    }
    if (process == null) {
      start();
    }
  }

  void kill() {
    checkAlive();
    if (process != null) {
      process.destroyForcibly().onExit().join();
      process = null;
      paused = false;
    }
  }

  void pause() {
    if (process != null) {
      signal("STOP");
      paused = true;
    }
  }

  void wipe() {
    kill();
    try {
      MoreFiles.deleteRecursively(workspace.data(name), RecursiveDeleteOption.ALLOW_INSECURE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Copies its directory as of one moment.
   *
   * @param asWholeDisk whether the mark is to stay the same file, as in a snapshot of the disk
   */
  void copyDirectory(boolean asWholeDisk) {
    pause();
    inDirectory(
        "rm -rf \"$0.copy\" && cp -a \"$0\" \"$0.copy\""
            + (asWholeDisk ? " && ln -f \"$0\"/mark-* \"$0.copy\"" : ""));
    revive();
  }

  /** Kills it, and puts that copy in its directory's place. */
  void putBack() {
    wipe();
    inDirectory("mv \"$0.copy\" \"$0\"");
  }

  private void inDirectory(String script) {
    Shell.run("sh", "-c", script, workspace.data(name).toString());
  }

  /** A restart would hide a crash, and a broken invariant is one. */
  void checkAlive() {
    if (process != null && !process.isAlive()) {
      throw new SuiteFailure(
          "Member %s exited by itself, with %d. See %s"
              .formatted(name, process.exitValue(), workspace.log(name)));
    }
  }

  /** How many lines of its log hold this text. */
  long countInLog(String text) {
    try (Stream<String> lines = Files.lines(workspace.log(name))) {
      return lines.filter(line -> line.contains(text)).count();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void start() {
    var builder =
        new ProcessBuilder(
                "ip",
                "netns",
                "exec",
                name,
                workspace.launcher().toString(),
                "serve",
                "--insecure",
                "--dir=" + workspace.data(name),
                "--listen=" + address(),
                "--oplog-size=" + OPLOG_BYTES)
            .redirectErrorStream(true)
            .redirectOutput(Redirect.appendTo(workspace.log(name).toFile()));
    builder.environment().putIfAbsent("ARK_JAVA_OPTS", "-Xmx256m -XX:TieredStopAtLevel=1");
    builder.environment().remove("ARK_TLS_DIR");
    // What makes the archive would outlive the network namespace.
    builder.environment().put("ARK_CACHE", "off");
    try {
      process = builder.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void signal(String signal) {
    checkAlive();
    Shell.run("sh", "-c", "kill -" + signal + " " + process.pid());
  }

  @Override
  public String toString() {
    return name;
  }
}
