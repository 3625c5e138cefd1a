package dev.arkdb.daemon.data.rights;

import dev.arkdb.daemon.log.Bytes;
import java.util.List;
import java.util.stream.Stream;

/**
 * A user as it is stored.
 *
 * @param passwordHash empty if it has no password
 * @param certificateUid if not empty, what a certificate must have beside the name. A user that is
 *     made again with another does not bring the old certificates back to life.
 * @param roles in order
 */
public record User(String name, String passwordHash, String certificateUid, List<String> roles) {
  public static User decode(String name, Bytes value) {
    List<String> parts = Packed.split(value).stream().map(Bytes::toString).toList();
    return new User(name, parts.get(0), parts.get(1), parts.subList(2, parts.size()));
  }

  Bytes encode() {
    return Packed.join(
        Stream.concat(Stream.of(passwordHash, certificateUid), roles.stream())
            .map(Bytes::utf8)
            .toList());
  }

  boolean isAdministrator() {
    return roles.contains(UserRole.ADMIN) || roles.contains(UserRole.ROOT);
  }

  User with(String role, boolean held) {
    Stream<String> others = roles.stream().filter(each -> !each.equals(role));
    return new User(
        name,
        passwordHash,
        certificateUid,
        (held ? Stream.concat(others, Stream.of(role)) : others).sorted().toList());
  }

  @Override
  public String toString() {
    return name;
  }
}
