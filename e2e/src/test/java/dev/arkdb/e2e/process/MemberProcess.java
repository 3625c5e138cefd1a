package dev.arkdb.e2e.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Login;
import dev.arkdb.testkit.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/** One {@code ark serve}, which keeps its directory and ports from one start to the next. */
public final class MemberProcess {
  private final String name;
  private final Path directory;
  private final Path log;
  private final int port = Ports.free(2);
  private final Map<String, String> tags = new TreeMap<>();
  private final List<String> flags = new ArrayList<>();
  private final Tls adminTls;
  private final Login login;
  private String javaOptions = "-Xmx256m -XX:TieredStopAtLevel=1";
  private String advertised = address();
  private List<String> wrapper = List.of();
  private Path launcher = Cli.LAUNCHER;
  private int priority = 1;
  private Process process;

  MemberProcess(String name, Path directory, Path log, Tls adminTls, Login login) {
    this.login = login;
    this.name = name;
    this.directory = directory;
    this.log = log;
    this.adminTls = adminTls;
  }

  public MemberProcess tag(String tag, String value) {
    tags.put(tag, value);
    return this;
  }

  public MemberProcess priority(int priority) {
    this.priority = priority;
    return this;
  }

  /** More flags for {@code ark serve}. */
  public MemberProcess flags(String... more) {
    flags.addAll(List.of(more));
    return this;
  }

  /** More options for Java. They outrank the defaults: a heap of 256 MB, and the quick compiler. */
  public MemberProcess javaOptions(String more) {
    javaOptions += " " + more;
    return this;
  }

  /** The host name that it gives to others, in place of 127.0.0.1. */
  public MemberProcess advertise(String host) {
    advertised = host + ":" + port;
    return this;
  }

  /**
   * Words to put before the launcher from the next start on. They must exec it, to keep the pid.
   */
  public MemberProcess wrappedIn(String... prefix) {
    wrapper = List.of(prefix);
    return this;
  }

  /** The program to run from the next start on. */
  public MemberProcess runs(Path ark) {
    launcher = ark;
    return this;
  }

  public long pid() {
    return process.pid();
  }

  public String name() {
    return name;
  }

  public Path directory() {
    return directory;
  }

  public int port() {
    return port;
  }

  public String address() {
    return "127.0.0.1:" + port;
  }

  /** As {@code ark init} and {@code ark member add} take it. */
  public String spec() {
    return name
        + "="
        + advertised
        + tags.entrySet().stream().map(tag -> "," + tag).collect(Collectors.joining());
  }

  /** Returns at once; {@link #awaitListening} waits. */
  public MemberProcess start() {
    var command =
        new ArrayList<>(
            List.of(
                launcher.toString(), "serve", "--exit-with-parent", "--dir", directory.toString()));
    command.addAll(
        List.of(
            "--listen", address(), "--advertise", advertised, "--http", "127.0.0.1:" + (port + 1)));
    command.addAll(flags);
    command.addAll(0, wrapper);
    var builder =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(Redirect.appendTo(log.toFile()));
    builder.environment().put("ARK_JAVA_OPTS", javaOptions);
    builder.environment().remove("ARK_TLS_DIR");
    // What makes the archive would inherit the wrapper's faults.
    builder.environment().put("ARK_CACHE", wrapper.isEmpty() ? Cli.CACHE.toString() : "off");
    try {
      process = builder.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return this;
  }

  /** Its own view, once it answers. Fails, with its log, if it exits instead. */
  public SetStatus awaitListening() {
    return await(name + " to answer")
        .atMost(LocalSet.PATIENCE)
        .pollDelay(Duration.ZERO)
        .pollInSameThread()
        .failFast(
            () -> assertThat(isAlive()).as(() -> name + " is alive, after:\n" + log()).isTrue())
        .until(this::view, Optional::isPresent)
        .orElseThrow();
  }

  /** Its own view, or empty if it does not answer. */
  public Optional<SetStatus> view() {
    return isAlive()
        ? admin(Duration.ofSeconds(2))
            .localStatus()
            .handle((status, error) -> Optional.ofNullable(status))
            .join()
        : Optional.empty();
  }

  public MemberAdmin admin() {
    return admin(LocalSet.PATIENCE);
  }

  private MemberAdmin admin(Duration timeout) {
    return new MemberAdmin(Address.parse(address()), adminTls, login, timeout);
  }

  /** Its entry in a configuration, as a voter. */
  public Member entry() {
    String storageId = awaitListening().getSelf().getMember().getStorageId();
    return Member.newBuilder()
        .setName(name)
        .setAddress(advertised)
        .setStorageId(storageId)
        .putAllTags(tags)
        .setVoting(true)
        .setPriority(priority)
        .build();
  }

  public boolean isAlive() {
    return process != null && process.isAlive();
  }

  /** SIGKILL. Returns when it is gone. */
  public void kill() {
    sendKill().join();
  }

  CompletableFuture<?> sendKill() {
    return process == null
        ? CompletableFuture.completedFuture(null)
        : process.destroyForcibly().onExit();
  }

  /** SIGTERM. Returns its exit code. */
  public int terminate() {
    signal("TERM");
    return awaitExit();
  }

  public int awaitExit() {
    return process.onExit().orTimeout(LocalSet.PATIENCE.toSeconds(), SECONDS).join().exitValue();
  }

  /** SIGSTOP. */
  public void freeze() {
    signal("STOP");
  }

  public void thaw() {
    signal("CONT");
  }

  /** Kills it, and empties its directory. */
  public void wipe() throws IOException {
    kill();
    MoreFiles.deleteDirectoryContents(directory, RecursiveDeleteOption.ALLOW_INSECURE);
  }

  /** All that it has printed, across its starts. */
  public String log() {
    try {
      return new String(Files.readAllBytes(log), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The sum of a metric's samples whose labels contain a text, such as {@code peer="b"}. */
  public double metric(String metric, String labels) throws IOException {
    try (InputStream in =
        URI.create("http://127.0.0.1:" + (port + 1) + "/metrics").toURL().openStream()) {
      String page = new String(in.readAllBytes(), UTF_8);
      assertThat(page).contains("# TYPE " + metric + " ");
      return page.lines()
          .filter(
              line ->
                  (line.startsWith(metric + " ") || line.startsWith(metric + "{"))
                      && line.contains(labels))
          .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
          .sum();
    }
  }

  private void signal(String signal) {
    assertThat(isAlive()).as("%s is alive", name).isTrue();
    try {
      assertThat(
              new ProcessBuilder("sh", "-c", "kill -" + signal + " " + process.pid())
                  .start()
                  .onExit()
                  .join()
                  .exitValue())
          .isZero();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String toString() {
    return name;
  }
}
