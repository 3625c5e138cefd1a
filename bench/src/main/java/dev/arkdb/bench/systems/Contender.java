package dev.arkdb.bench.systems;

import java.time.Duration;

/** The systems under test. */
public enum Contender {
  ARK("Ark"),
  ETCD("etcd"),
  ZOOKEEPER("ZooKeeper");

  private final String title;

  Contender(String title) {
    this.title = title;
  }

  public String title() {
    return title;
  }

  /** Returns once every member serves. */
  public Cluster start(Setup setup) {
    Cluster cluster =
        switch (this) {
          case ARK -> new ArkCluster(setup, Duration.ZERO);
          case ETCD -> new EtcdCluster(setup);
          case ZOOKEEPER -> new ZooKeeperCluster(setup);
        };
    cluster.start();
    return cluster;
  }

  /** The same, for clients that speak etcd's protocol to it. ZooKeeper has none. */
  public Cluster startForEtcdClients(Setup setup) {
    Cluster cluster = this == ARK ? new ArkForEtcdClients(setup) : new EtcdCluster(setup);
    cluster.start();
    return cluster;
  }
}
