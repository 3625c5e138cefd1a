package dev.arkdb.cli.startup;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.cli.Ark;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.crds.TlsSpec;
import dev.arkdb.daemon.server.Server;
import dev.arkdb.daemon.server.ServerOptions;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.tls.Certificates;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Runs a set of two on loopback and the everyday commands against it, with and without TLS, so that
 * Java can list the classes that they load. Its one argument is a folder for the throwaway data.
 */
public final class TrainingRun {
  private static final String HOST = "127.0.0.1";
  private static final List<String> COMMANDS =
      List.of(
          "put c k 1",
          "get c k",
          "get c k -o json",
          "incr c k",
          "scan c",
          "export c",
          "delete c k",
          "status",
          "health");

  private TrainingRun() {}

  public static void main(String[] arguments) {
    int exitCode = 1;
    try {
      Path folder = Path.of(arguments[0]);
      Ark.commandLineFor("serve").parseArgs("serve", "--dir=.", "--listen=" + HOST + ":1");
      saveCertificates(folder);
      runSet(folder.resolve("plain"), "");
      runSet(folder.resolve("secure"), folder.toString());
      exitCode = 0;
    } catch (IOException | RuntimeException e) {
      System.err.println("The training failed, so Ark starts without a class archive: " + e);
    } finally {
      System.exit(exitCode);
    }
  }

  /** A member's certificate from a throwaway authority serves the commands too. */
  private static void saveCertificates(Path folder) throws IOException {
    var names = new Names("training", "training");
    var spec = new TlsSpec(true, null, "1h", 0, "1h", List.of());
    var secrets = Certificates.plan(names, spec, secret -> Map.of(), Instant.now()).secrets();
    for (var file : requireNonNull(secrets.get(names.secretFor(Tls.Role.MEMBER))).entrySet()) {
      Files.writeString(folder.resolve(file.getKey()), file.getValue());
    }
  }

  private static void runSet(Path folder, String certificates) throws IOException {
    Tls tls = certificates.isEmpty() ? null : Tls.fromDirectory(Path.of(certificates));
    Address a = freeAddress();
    Server first = start(folder.resolve("a"), a, tls);
    Address b = freeAddress();
    Server second = start(folder.resolve("b"), b, tls);
    run("init a=" + a + " b=" + b, a, certificates);
    COMMANDS.forEach(command -> run(command, a, certificates));
    // One of the two forwards its call.
    putByPlainGrpc(a, tls);
    putByPlainGrpc(b, tls);
    first.close();
    second.close();
  }

  private static Server start(Path data, Address address, @Nullable Tls tls) throws IOException {
    return Server.start(
        new ServerOptions(
            data,
            address,
            address,
            freeAddress(),
            tls,
            Duration.ofSeconds(3),
            1 << 20,
            true,
            false,
            "",
            false));
  }

  /** Every flag is given, so that the user's variables cannot lead it to a real set. */
  private static void run(String command, Address member, String certificates) {
    var words = new ArrayList<>(List.of(command.split(" ")));
    words.addAll(List.of("--endpoints=" + member, "--tls-dir=" + certificates, "--timeout=60s"));
    if (Ark.run(words.toArray(String[]::new)) != 0) {
      throw new IllegalStateException("ark " + command + " failed.");
    }
  }

  private static void putByPlainGrpc(Address member, @Nullable Tls tls) {
    ManagedChannel channel = Channels.open(member, tls);
    KeyValueGrpc.newBlockingStub(channel)
        .withDeadlineAfter(60, TimeUnit.SECONDS)
        .put(
            PutRequest.newBuilder()
                .setCollection("c")
                .setKey(ByteString.copyFromUtf8("k"))
                .build());
    channel.shutdownNow();
  }

  private static Address freeAddress() throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getAllByName(HOST)[0])) {
      return new Address(HOST, socket.getLocalPort());
    }
  }
}
