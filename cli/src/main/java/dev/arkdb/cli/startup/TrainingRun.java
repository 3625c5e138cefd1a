package dev.arkdb.cli.startup;

import dev.arkdb.cli.Ark;
import dev.arkdb.client.Tls;
import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import io.grpc.netty.shaded.io.netty.util.internal.logging.InternalLoggerFactory;
import io.grpc.netty.shaded.io.netty.util.internal.logging.JdkLoggerFactory;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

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
    certify(folder);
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

  /** One certificate is the authority, the member's and the client's. */
  @SuppressWarnings("JavaUtilDate")
  private static void certify(Path folder)
      throws IOException, GeneralSecurityException, OperatorCreationException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(256);
    KeyPair keys = generator.generateKeyPair();
    var name = new X500Name("O=training,OU=member");
    Instant now = Instant.now();
    byte[] certificate =
        new JcaX509v3CertificateBuilder(
                name,
                BigInteger.ONE,
                Date.from(now.minus(Duration.ofHours(1))),
                Date.from(now.plus(Duration.ofHours(1))),
                name,
                keys.getPublic())
            .build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate()))
            .getEncoded();
    save(folder.resolve("ca.crt"), "CERTIFICATE", certificate);
    save(folder.resolve("tls.crt"), "CERTIFICATE", certificate);
    save(folder.resolve("tls.key"), "PRIVATE KEY", keys.getPrivate().getEncoded());
  }

  private static void save(Path file, String label, byte[] der) throws IOException {
    String text = Base64.getMimeEncoder().encodeToString(der);
    Files.writeString(
        file, "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label, text, label));
  }
}
