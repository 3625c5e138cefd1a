package dev.arkdb.cli.s3;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.client.tls.Pem;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import javax.net.ssl.TrustManager;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/** Makes a client from the variables that Amazon's own tools read. */
final class S3Clients {
  private S3Clients() {}

  static S3Client fromEnvironment() {
    var http =
        UrlConnectionHttpClient.builder()
            .connectionTimeout(Duration.ofSeconds(10))
            .socketTimeout(Duration.ofMinutes(1));
    variable("AWS_CA_BUNDLE")
        .map(S3Clients::trusting)
        .ifPresent(trust -> http.tlsTrustManagersProvider(() -> trust));
    S3ClientBuilder client =
        S3Client.builder()
            .httpClientBuilder(http)
            // Many servers know neither the newer checksums nor signed chunks. Parts carry an MD5.
            .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
            .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
            .serviceConfiguration(options -> options.chunkedEncodingEnabled(false));
    Optional<String> region = variable("AWS_REGION").or(() -> variable("AWS_DEFAULT_REGION"));
    Optional<URI> endpoint =
        variable("AWS_ENDPOINT_URL_S3")
            .or(() -> variable("AWS_ENDPOINT_URL"))
            .map(S3Clients::endpoint);
    endpoint.ifPresent(server -> client.endpointOverride(server).forcePathStyle(true));
    region.or(() -> endpoint.map(server -> "us-east-1")).map(Region::of).ifPresent(client::region);
    return client.build();
  }

  private static Optional<String> variable(String name) {
    return Optional.ofNullable(System.getenv(name))
        .map(String::strip)
        .filter(value -> !value.isEmpty());
  }

  private static URI endpoint(String text) {
    try {
      var server = new URI(text);
      if (server.getHost() == null || !text.matches("https?://.*")) {
        throw new URISyntaxException(text, "It lacks a scheme or a host");
      }
      return server;
    } catch (URISyntaxException e) {
      throw new CommandFailure(
          "The endpoint \""
              + text
              + "\" is no URL such as https://HOST:PORT. Correct AWS_ENDPOINT_URL.");
    }
  }

  private static TrustManager[] trusting(String file) {
    try {
      return new TrustManager[] {Pem.trusting(Pem.read(Path.of(file)), file)};
    } catch (IOException e) {
      throw new CommandFailure(
          "AWS_CA_BUNDLE names "
              + file
              + ", which cannot be read. Name a file of PEM certificates.");
    } catch (IllegalArgumentException e) {
      throw new CommandFailure("AWS_CA_BUNDLE is of no use: " + e.getMessage());
    }
  }
}
