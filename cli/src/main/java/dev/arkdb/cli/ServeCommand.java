package dev.arkdb.cli;

import dev.arkdb.cli.storage.PodVolume;
import dev.arkdb.cli.storage.StorageCommand;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Login;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.server.Server;
import dev.arkdb.daemon.server.ServerOptions;
import dev.arkdb.daemon.storage.disk.StorageException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs one member. */
@Command(
    name = "serve",
    description = "Run one member. It hands over first if it is primary when stopped with SIGTERM.",
    footerHeading = "%nExample:%n",
    footer = "  ark serve --dir data/a --listen 127.0.0.1:7400 --http 127.0.0.1:7480")
final class ServeCommand extends StorageCommand {
  private static final Duration SHORTEST_TIMEOUT = Duration.ofMillis(100);
  private static final long SMALLEST_OPLOG = 1 << 20;
  private static final int SHORTEST_RESCUE_PASSWORD = 20;

  /** It prints a stack trace whenever a client hangs up. Held here, since loggers are weak. */
  private static final Logger TRANSPORT_LOG = Logger.getLogger("io.grpc");

  @Option(
      names = "--dir",
      required = true,
      paramLabel = "DIR",
      description = "The member's data. Made if missing.")
  private Path directory;

  @Option(
      names = "--listen",
      required = true,
      paramLabel = "HOST:PORT",
      description = "Where to serve clients and members.")
  private Address listen;

  @Option(
      names = "--advertise",
      paramLabel = "HOST:PORT",
      description = "Where the other members reach this one. Default: as --listen.")
  private @Nullable Address advertise;

  @Option(
      names = "--fixed-address",
      description =
          "This member never moves. If its directory was written at another address, take it for a"
              + " copy and contact nobody.")
  private boolean fixedAddress;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description = "Where to serve /metrics, /livez and /readyz. Default: nowhere.")
  private @Nullable Address http;

  @Mixin private TlsOption certificates;

  @Option(
      names = "--insecure",
      description = "Allow plain text on an address that is not loopback.")
  private boolean insecure;

  @Option(
      names = "--election-timeout",
      defaultValue = "1s",
      paramLabel = "DURATION",
      description = "The silence after which a primary is replaced. Default: ${DEFAULT-VALUE}.")
  private Duration electionTimeout;

  @Option(
      names = "--oplog-size",
      defaultValue = "1Gi",
      paramLabel = "SIZE",
      converter = Converters.Size.class,
      description =
          "How much of the log to keep for slow members and watchers. Default: ${DEFAULT-VALUE}.")
  private long oplogBytes;

  @Option(
      names = "--no-chaining",
      description =
          "Pull from the primary whenever it can be reached, even in another data center.")
  private boolean noChaining;

  @Option(
      names = "--exit-with-parent",
      description = "Stop when the process that started this one ends.")
  private boolean exitWithParent;

  /** For the image's ark-member: the file in which the operator's order for this pod would be. */
  @Option(names = "--pod-order", hidden = true)
  private @Nullable Path podOrder;

  @Override
  protected void run() throws IOException {
    Optional<ProcessHandle> parent = ProcessHandle.current().parent();
    TRANSPORT_LOG.setLevel(Level.SEVERE);
    // Before the start, which can wait for disk space without end and would outlive the parent.
    if (exitWithParent) {
      parent
          .map(ProcessHandle::onExit)
          .orElse(CompletableFuture.completedFuture(null))
          .thenRun(() -> System.exit(0));
    }
    if (podOrder != null) {
      new PodVolume(directory).prepare(podOrder, System.getenv());
    }
    Server server = start(options());
    Throwable fault = server.fault().join();
    server.close();
    if (fault instanceof StorageException storage) {
      throw storage;
    }
    if (fault instanceof UnknownFeature) {
      throw new CommandFailure(String.valueOf(fault.getMessage()));
    }
    LoggerFactory.getLogger(Server.class).error("Stopping after an internal error", fault);
    throw new CommandFailure(
        "The member stopped after an internal error, which is a bug in Ark. Its data is safe; start"
            + " it again.");
  }

  /** A stop that was asked for is a success, whatever the signal's own exit code. */
  private static void stopOnSignal(CompletableFuture<Server> started) {
    if (!started.isDone()) {
      // A start, however long it migrates or waits, can be cut off at any point.
      Runtime.getRuntime().halt(0);
    } else if (!started.isCompletedExceptionally() && !started.join().fault().isDone()) {
      started.join().close();
      Runtime.getRuntime().halt(0);
    }
  }

  private static Server start(ServerOptions options) {
    var started = new CompletableFuture<Server>();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stopOnSignal(started), "ark-shutdown"));
    try {
      started.complete(Server.start(options));
      return started.join();
    } catch (IOException e) {
      throw new CommandFailure(String.valueOf(e.getMessage()));
    } finally {
      started.cancel(false);
    }
  }

  private ServerOptions options() {
    Tls tls = certificates.load();
    InetAddress host = listenHost();
    if (tls == null && !insecure && !host.isLoopbackAddress()) {
      throw CommandFailure.usage(
          "Without TLS, anyone who can reach "
              + listen
              + " could read and change all data. Give --tls-dir, or --insecure if the network is"
              + " trusted.");
    }
    if (tls != null) {
      requireServable(tls);
    }
    String rescue = System.getenv().getOrDefault(Login.RESCUE_VARIABLE, "").strip();
    // Guesses at it are not slowed by a hash.
    if (!rescue.isEmpty() && rescue.length() < SHORTEST_RESCUE_PASSWORD) {
      throw CommandFailure.usage(
          Login.RESCUE_VARIABLE
              + " needs at least 20 characters. Take those of \"openssl rand -hex 16\".");
    }
    if (advertise == null && host.isAnyLocalAddress()) {
      throw CommandFailure.usage(
          "Other members cannot call "
              + listen
              + ". Say where they reach this one with --advertise.");
    }
    if (electionTimeout.compareTo(SHORTEST_TIMEOUT) < 0) {
      throw CommandFailure.usage("--election-timeout must be at least 100ms.");
    }
    if (oplogBytes < SMALLEST_OPLOG) {
      throw CommandFailure.usage("--oplog-size must be at least 1Mi.");
    }
    return new ServerOptions(
        directory,
        listen,
        advertise == null ? listen : advertise,
        http,
        tls,
        electionTimeout,
        oplogBytes,
        !noChaining,
        fixedAddress,
        rescue,
        podOrder != null);
  }

  private static void requireServable(Tls tls) {
    if (tls.identity().chain().isEmpty()) {
      throw CommandFailure.usage(
          "A member's TLS directory needs tls.crt and tls.key beside ca.crt.");
    } else if (tls.role() != Tls.Role.MEMBER) {
      throw CommandFailure.usage(
          "The certificate has the role " + tls.role() + ", but a member's needs OU=member.");
    }
    try {
      tls.identity().checkOwn();
    } catch (CertificateException e) {
      throw new CommandFailure(
          "Nothing could connect with this tls.crt: " + e.getMessage() + ". Issue it again.");
    }
  }

  private InetAddress listenHost() {
    try {
      return InetAddress.getAllByName(listen.host())[0];
    } catch (UnknownHostException e) {
      throw new CommandFailure(
          "The host name " + listen.host() + " does not resolve. Give an address of this machine.");
    }
  }
}
