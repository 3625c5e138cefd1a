package dev.arkdb.cli.startup;

import dev.arkdb.cli.Ark;
import dev.arkdb.client.Tls;
import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import io.grpc.netty.shaded.io.netty.util.internal.logging.InternalLoggerFactory;
import io.grpc.netty.shaded.io.netty.util.internal.logging.JdkLoggerFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.List;
import org.bouncycastle.operator.OperatorCreationException;

/**
 * Runs the everyday commands, with and without TLS, so that Java can list the classes that they
 * load. It reaches no set of the user's. Its one argument is a folder for a throwaway certificate.
 */
public final class TrainingRun {
  private static final List<String> COMMANDS =
      List.of(
          "get c k",
          "get c k -o json",
          "put c k v",
          "delete c k",
          "incr c k",
          "scan c",
          "export c",
          "health");

  private TrainingRun() {}

  public static void main(String[] arguments)
      throws IOException, GeneralSecurityException, OperatorCreationException {
    // The everyday commands have no SLF4J on their class path.
    InternalLoggerFactory.setDefaultFactory(JdkLoggerFactory.INSTANCE);
    Path folder = Path.of(arguments[0]);
    ThrowawayCertificate.saveIn(folder);
    Server plain = StandIn.start(InsecureServerCredentials.create());
    Server secure = StandIn.start(Tls.fromDirectory(folder).serverCredentials());
    int exitCode = run("get c k", secure, folder.toString());
    for (String command : COMMANDS) {
      exitCode |= run(command, plain, "");
    }
    System.exit(exitCode);
  }

  private static int run(String command, Server server, String certificates) {
    var words = new ArrayList<>(List.of(command.split(" ")));
    words.add("--endpoints=127.0.0.1:" + server.getPort());
    words.add("--tls-dir=" + certificates);
    words.add("--timeout=60s");
    return Ark.run(words.toArray(String[]::new));
  }
}
