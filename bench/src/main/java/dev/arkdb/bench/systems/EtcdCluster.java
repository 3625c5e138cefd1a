package dev.arkdb.bench.systems;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.bench.load.BatchDriver;
import dev.arkdb.bench.load.Driver;
import dev.arkdb.client.transport.Address;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.ClientBuilder;
import io.grpc.netty.GrpcSslContexts;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.net.ssl.SSLException;

/** etcd with its default settings: a heartbeat of 100 ms, and an election timeout of 1 s. */
final class EtcdCluster extends Cluster {
  private final List<Integer> clientPorts = freePorts();
  private final List<Integer> peerPorts = freePorts();
  private final List<Integer> metricsPorts = freePorts();

  EtcdCluster(Setup setup) {
    super(setup, "etcd");
  }

  @Override
  List<String> command(int member) {
    var command = new ArrayList<>(List.of(setup.etcd().toString(), "--name=m" + member));
    command.add("--data-dir=" + dataOf(member));
    command.add("--listen-client-urls=" + url(clientPorts.get(member)));
    command.add("--advertise-client-urls=" + url(clientPorts.get(member)));
    command.add("--listen-peer-urls=" + url(peerPorts.get(member)));
    command.add("--initial-advertise-peer-urls=" + url(peerPorts.get(member)));
    command.add("--listen-metrics-urls=http://" + HOST + ":" + metricsPorts.get(member));
    command.add(
        IntStream.range(0, setup.members())
            .mapToObj(i -> "m" + i + "=" + url(peerPorts.get(i)))
            .collect(Collectors.joining(",", "--initial-cluster=", "")));
    // Under load it would spend its time warning of each slow request.
    command.add("--log-level=error");
    Path certificates = setup.certificates();
    if (certificates != null) {
      for (String side : List.of("--", "--peer-")) {
        command.add(side + "cert-file=" + certificates.resolve("tls.crt"));
        command.add(side + "key-file=" + certificates.resolve("tls.key"));
        command.add(side + "trusted-ca-file=" + certificates.resolve("ca.crt"));
        command.add(side + "client-cert-auth");
      }
      // Its docs advise this: on a port shared with HTTP, gRPC over TLS takes a slower path.
      command.add("--listen-client-http-urls=" + url(freePorts().get(0)));
    }
    return command;
  }

  @Override
  State state(int member) {
    try {
      URI metrics = URI.create("http://" + HOST + ":" + metricsPorts.get(member) + "/metrics");
      URLConnection connection = metrics.toURL().openConnection(Proxy.NO_PROXY);
      connection.setReadTimeout(5_000);
      try (InputStream in = connection.getInputStream()) {
        String text = new String(in.readAllBytes(), UTF_8);
        if (text.contains("\netcd_server_is_leader 1")) {
          return State.LEADER;
        }
        return text.contains("\netcd_server_has_leader 1") ? State.FOLLOWER : State.NOT_SERVING;
      }
    } catch (IOException down) {
      return State.NOT_SERVING;
    }
  }

  @Override
  Driver connectTo(int member) {
    return new JetcdDriver(secured(Client.builder().endpoints(url(clientPorts.get(member)))));
  }

  @Override
  public BatchDriver connectUnary() {
    return new EtcdUnaryDriver(new Address(HOST, clientPorts.get(leader())), setup);
  }

  private ClientBuilder secured(ClientBuilder builder) {
    Path certificates = setup.certificates();
    if (certificates == null) {
      return builder;
    }
    try {
      return builder
          .authority("localhost")
          .sslContext(
              GrpcSslContexts.forClient()
                  .trustManager(certificates.resolve("ca.crt").toFile())
                  .keyManager(
                      certificates.resolve("tls.crt").toFile(),
                      certificates.resolve("tls.key").toFile())
                  .build());
    } catch (SSLException e) {
      throw new UncheckedIOException(e);
    }
  }

  private String url(int port) {
    return (setup.certificates() == null ? "http://" : "https://") + HOST + ":" + port;
  }
}
