package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.Replica;

/** Three simulated members with a primary, for tests of the code that surrounds a replica. */
public final class SettledSet {
  private final Scenario scenario = Scenario.of(3);

  /** It has no port, so dialling it fails without touching the network. */
  public String primaryAddress() {
    return scenario.hosts.get(0).name;
  }

  public Replica secondary() {
    return scenario.hosts.get(1).replica;
  }

  /** Lets the members talk until the secondary has heard from the primary. */
  public void hearPrimary() {
    scenario.runUntil(() -> secondary().primaryAddress() != null);
  }
}
