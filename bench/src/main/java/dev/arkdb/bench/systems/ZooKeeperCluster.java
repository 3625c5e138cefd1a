package dev.arkdb.bench.systems;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.arkdb.bench.load.Driver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.zookeeper.client.ZKClientConfig;

/** ZooKeeper as zkServer.sh and zoo_sample.cfg start it, with its limits on clients lifted. */
final class ZooKeeperCluster extends Cluster {
  private final List<Integer> clientPorts = freePorts();
  private final List<Integer> securePorts = freePorts();
  private final List<Integer> quorumPorts = freePorts();
  private final List<Integer> electionPorts = freePorts();

  ZooKeeperCluster(Setup setup) {
    super(setup, "zookeeper");
  }

  @Override
  List<String> command(int member) throws IOException {
    Files.writeString(Files.createDirectories(dataOf(member)).resolve("myid"), member + 1 + "\n");
    Path file = Files.write(directory.resolve(member + ".cfg"), configuration(member));
    var command =
        new ArrayList<>(
            Commands.java(
                List.of("-Xmx1000m", "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn"),
                "org.apache.zookeeper.server.quorum.QuorumPeerMain"));
    command.add(file.toString());
    return command;
  }

  private List<String> configuration(int member) {
    var lines = new ArrayList<String>();
    // A follower gives up on its leader after syncLimit ticks.
    lines.add("syncLimit=5");
    lines.add("tickTime=" + (setup.oneSecondTimeout() ? 200 : 2_000));
    lines.add("initLimit=" + (setup.oneSecondTimeout() ? 100 : 10));
    lines.add("maxSessionTimeout=40000");
    lines.add("dataDir=" + dataOf(member));
    lines.add("clientPortAddress=" + HOST);
    lines.add("clientPort=" + clientPorts.get(member));
    lines.add("maxClientCnxns=0");
    lines.add("globalOutstandingLimit=10000");
    lines.add("admin.enableServer=false");
    for (int i = 0; i < setup.members(); i++) {
      lines.add(
          "server." + (i + 1) + "=" + HOST + ":" + quorumPorts.get(i) + ":" + electionPorts.get(i));
    }
    if (usesNetty()) {
      lines.add("serverCnxnFactory=org.apache.zookeeper.server.NettyServerCnxnFactory");
    }
    if (setup.certificates() != null) {
      lines.add("secureClientPortAddress=" + HOST);
      lines.add("secureClientPort=" + securePorts.get(member));
      lines.add("sslQuorum=true");
      for (String side : List.of("ssl.", "ssl.quorum.")) {
        stores().forEach((name, value) -> lines.add(side + name + "=" + value));
      }
    }
    return lines;
  }

  /**
   * Under load its Netty transport is much faster than its default. Failovers keep the default,
   * whose clients are cheaper to make every 25 ms.
   */
  private boolean usesNetty() {
    return !setup.oneSecondTimeout();
  }

  private Map<String, String> stores() {
    Path certificates = requireNonNull(setup.certificates());
    return Map.of(
        "keyStore.location",
        certificates.resolve("both.pem").toString(),
        "keyStore.type",
        "PEM",
        "trustStore.location",
        certificates.resolve("ca.crt").toString(),
        "trustStore.type",
        "PEM");
  }

  @Override
  State state(int member) {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), clientPorts.get(member))) {
      socket.setSoTimeout(5_000);
      socket.getOutputStream().write("srvr".getBytes(UTF_8));
      String text = new String(socket.getInputStream().readAllBytes(), UTF_8);
      if (text.contains("Mode: leader")) {
        return State.LEADER;
      }
      return text.contains("Mode: follower") ? State.FOLLOWER : State.NOT_SERVING;
    } catch (IOException down) {
      return State.NOT_SERVING;
    }
  }

  @Override
  Driver connectTo(int member) {
    var config = new ZKClientConfig();
    if (usesNetty()) {
      config.setProperty(
          ZKClientConfig.ZOOKEEPER_CLIENT_CNXN_SOCKET,
          "org.apache.zookeeper.ClientCnxnSocketNetty");
    }
    boolean secure = setup.certificates() != null;
    if (secure) {
      config.setProperty(ZKClientConfig.SECURE_CLIENT, "true");
      stores().forEach((name, value) -> config.setProperty("zookeeper.ssl." + name, value));
    }
    var session =
        new ZooKeeperSession(HOST + ":" + (secure ? securePorts : clientPorts).get(member), config);
    session.awaitConnection();
    return session;
  }
}
