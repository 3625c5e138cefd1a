package dev.arkdb.e2e.faults;

import java.util.List;
import java.util.stream.Collectors;

/**
 * One namespace for each member, joined by the suite's own, which routes between them. The clients
 * live in the router, so a partition among the members leaves each of them within a client's reach.
 */
final class Network {
  static final int PORT = 7400;

  Network() {
    if (ProcessHandle.current().pid() != 1) {
      throw new SuiteFailure("Outside its own namespaces this would alter the machine's network.");
    }
    Shell.run("ip", "link", "set", "lo", "up");
    Shell.run("sh", "-c", "echo 1 >/proc/sys/net/ipv4/ip_forward");
    Shell.run(
        "nft",
        """
        add table ip faults
        add chain ip faults members { type filter hook forward priority 0; }
        add chain ip faults clients { type filter hook input priority 0; }
        """);
  }

  /** Makes a namespace with this name, and returns its IP address. */
  String addHost(String name, int number) {
    String router = "10.74." + number + ".1";
    String host = "10.74." + number + ".2";
    String link = "to-" + name;
    Shell.run("ip", "netns", "add", name);
    Shell.run("ip", "link", "add", link, "type", "veth", "peer", "name", "eth0", "netns", name);
    Shell.run("ip", "address", "add", router + "/24", "dev", link);
    Shell.run("ip", "link", "set", link, "up");
    Shell.run("ip", "-n", name, "address", "add", host + "/24", "dev", "eth0");
    Shell.run("ip", "-n", name, "link", "set", "lo", "up");
    Shell.run("ip", "-n", name, "link", "set", "eth0", "up");
    Shell.run("ip", "-n", name, "route", "add", "default", "via", router);
    return host;
  }

  /** Drops every packet between the two groups. */
  void split(List<Host> one, List<Host> other) {
    Shell.run("nft", rule(one, other, "drop") + "\n" + rule(other, one, "drop"));
  }

  /**
   * Stops the connections that one group makes to the other, and leaves those the other way. To
   * drop all packets in one direction would stall TCP in both.
   */
  void mute(List<Host> from, List<Host> to) {
    Shell.run("nft", rule(from, to, "tcp dport " + PORT + " drop"));
  }

  /** Loses a share of the packets among these members. */
  void degrade(List<Host> hosts, int percent) {
    Shell.run("nft", rule(hosts, hosts, "numgen random mod 100 < " + percent + " drop"));
  }

  /** The member still hears the clients, but they do not hear it. */
  void dropAnswers(Host host) {
    Shell.run("nft", "add rule ip faults clients ip saddr " + host.ip() + " drop");
  }

  void heal() {
    Shell.run("nft", "flush table ip faults");
  }

  private static String rule(List<Host> from, List<Host> to, String action) {
    return "add rule ip faults members ip saddr "
        + set(from)
        + " ip daddr "
        + set(to)
        + " "
        + action;
  }

  private static String set(List<Host> hosts) {
    return hosts.stream().map(Host::ip).collect(Collectors.joining(", ", "{ ", " }"));
  }
}
