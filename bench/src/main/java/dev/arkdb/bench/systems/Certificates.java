package dev.arkdb.bench.systems;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** One authority and one P-256 certificate, which every member and client of a TLS run shows. */
final class Certificates {
  private static final String SCRIPT =
      """
      new='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
      $new -keyout ca.key -out ca.crt -subj /CN=ca
      $new -keyout tls.key -out tls.crt -subj /O=bench/OU=member/CN=localhost -CA ca.crt -CAkey ca.key \\
        -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1,DNS:localhost
      cat tls.key tls.crt >both.pem
      """;

  private Certificates() {}

  static Path in(Path scratch) {
    try {
      Path directory = Files.createTempDirectory(scratch, "certificates");
      Commands.run(directory, List.of("sh", "-ec", SCRIPT));
      return directory;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
