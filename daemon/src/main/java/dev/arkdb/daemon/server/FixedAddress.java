package dev.arkdb.daemon.server;

import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;

/** Where members never move, as on Kubernetes, a copy can be told without dialling anyone. */
final class FixedAddress {
  private FixedAddress() {}

  static boolean isCopy(Configuration configuration, long id, String address) {
    Member self = configuration.member(id);
    if (self != null) {
      return !self.address().equals(address);
    }
    // The log of a newcomer does not name it yet, but its set shares its domain.
    return configuration.setId() != 0
        && configuration.members().stream()
            .noneMatch(member -> domain(member.address()).equals(domain(address)));
  }

  private static String domain(String address) {
    return address.substring(address.indexOf('.') + 1);
  }
}
