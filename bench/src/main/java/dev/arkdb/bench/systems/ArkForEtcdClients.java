package dev.arkdb.bench.systems;

import dev.arkdb.bench.load.Driver;
import io.etcd.jetcd.Client;
import java.time.Duration;

/** Ark, reached exactly as etcd is. */
final class ArkForEtcdClients extends ArkCluster {
  ArkForEtcdClients(Setup setup) {
    super(setup, Duration.ZERO);
  }

  @Override
  Driver connectTo(int member) {
    return new JetcdDriver(Client.builder().endpoints("http://" + address(member)));
  }

  @Override
  public Driver connectForFailover() {
    return connect(new Layout(setup.members(), false));
  }
}
