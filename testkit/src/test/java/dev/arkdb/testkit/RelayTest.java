package dev.arkdb.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class RelayTest {
  @Test
  @Timeout(60)
  void carriesBytesBothWaysAndPassesOnTheEnd() throws IOException {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    int port = Ports.free(1);
    try (var target = new ServerSocket(0, 1, loopback);
        var relay = new Relay("127.0.0.1", port, target.getLocalPort(), Duration.ofMillis(1));
        var near = new Socket(loopback, port)) {
      try (Socket far = target.accept()) {
        near.getOutputStream().write("ping".getBytes(UTF_8));
        assertThat(far.getInputStream().readNBytes(4)).asString(UTF_8).isEqualTo("ping");
        far.getOutputStream().write("pong".getBytes(UTF_8));
      }
      assertThat(near.getInputStream().readAllBytes()).asString(UTF_8).isEqualTo("pong");
      assertThat(relay.bytesPassed()).isEqualTo(8);
    }
  }
}
