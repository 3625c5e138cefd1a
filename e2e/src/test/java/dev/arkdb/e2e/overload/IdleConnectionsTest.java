package dev.arkdb.e2e.overload;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Connection;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import io.grpc.ManagedChannel;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** More connections than a member may have files neither stop it nor lock anybody out. */
@Tag("slow")
class IdleConnectionsTest {
  private static final int FILES = 512;
  private static final int CROWD = 600;

  @RegisterExtension final LocalSet set = new LocalSet();

  private final List<AutoCloseable> open = new ArrayList<>();
  private final EventLoop loop = Channels.newEventLoop("crowd");

  @AfterEach
  void close() throws Exception {
    for (AutoCloseable each : open) {
      each.close();
    }
    loop.shutdownGracefully();
  }

  private MemberProcess limitedTo(int files, String name) {
    return set.add(name).wrappedIn("sh", "-c", "ulimit -n " + files + " && exec \"$@\"", "sh");
  }

  @Test
  void storageMembersClientsAndProbesAllGoOn() throws Exception {
    MemberProcess a = limitedTo(FILES, "a").priority(2).flags("--oplog-size", "1Mi");
    MemberProcess b = set.add("b");
    set.found(List.of(a, b));
    ArkClient early = set.clientOf(a);
    early.collection("c").put("early", "v");

    for (int i = 0; i < CROWD; i++) {
      connect(a.port(), "");
      connect(a.port(), "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
      connect(a.port() + 1, i % 2 == 0 ? "" : "GET /metr");
    }
    set.clientOf(a).collection("c").put("after silent ones", "v");
    for (int i = 0; i < CROWD / 2; i++) {
      var unused =
          AdminGrpc.newBlockingStub(channel(a))
              .withWaitForReady()
              .status(StatusRequest.newBuilder().setLocal(true).build());
    }
    set.clientOf(a).collection("c").put("after those that called once", "v");
    Connection last;
    do {
      Connection client = Connection.open(Address.parse(a.address()), null, loop);
      open.add(client);
      eventually("an answer")
          .pollInterval(Duration.ofMillis(1))
          .until(() -> client.isReady() || client.hasEnded());
      last = client;
    } while (last.isReady() && open.size() < 5 * CROWD);
    assertThat(last.ended().getNow(null).getMessage()).contains("ulimit -n");

    b.kill();
    b.start().awaitListening();
    eventually("a to lead again").until(() -> set.primary().equals(a));
    set.awaitHealthy();
    var noise = new byte[1 << 20];
    new Random(1).nextBytes(noise);
    for (int i = 0; i < 30; i++) {
      early.collection("c").put(copyFromUtf8("k" + i), ByteString.copyFrom(noise));
    }
    set.clientOf(b).collection("c").put("forwarded", "v");
    var put = PutRequest.newBuilder().setCollection("c").setKey(copyFromUtf8("plain")).build();
    var unused = KeyValueGrpc.newBlockingStub(channel(a)).put(put);
    assertThat(early.collection("c").get("plain")).isPresent();
    assertThat(a.metric("ark_overloaded_total", "")).isNotNegative();
    assertThat(new File("/proc/" + a.pid() + "/fd").list()).hasSizeLessThan(FILES - 100);
    assertThat(a.log()).doesNotContain("Too many open files");
  }

  @Test
  void tooLowALimitIsRefusedAtTheStart() {
    MemberProcess member = limitedTo(256, "a").start();

    assertThat(member.awaitExit()).isEqualTo(1);
    assertThat(member.log()).contains("256 files", "ulimit -n");
  }

  private void connect(int port, String words) throws IOException {
    var socket = new Socket(InetAddress.getLoopbackAddress(), port);
    open.add(socket);
    if (!words.isEmpty()) {
      socket.getOutputStream().write(words.getBytes(US_ASCII));
    }
  }

  private ManagedChannel channel(MemberProcess member) {
    ManagedChannel channel = Channels.open(Address.parse(member.address()), null, loop);
    open.add(channel::shutdownNow);
    return channel;
  }
}
