package dev.arkdb.daemon.data.rights;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** What one caller may do, as of one state of the rights. Any thread may read it. */
public final class Access {
  /** That of a caller in plain text while auth is off, and of the set itself. */
  public static final Access ALL = ofCertificate("", UserRole.ADMIN);

  public static final Access NONE = new Access("", false, List.of(), List.of());

  /** Under which its writes are logged. */
  public final String name;

  private final boolean isUser;
  private final List<String> roleNames;
  private final List<UserRole> roles;
  private final boolean isAdministrator;
  private final boolean changesAnything;

  Access(String name, boolean isUser, List<String> roleNames, List<UserRole> roles) {
    this.name = name;
    this.isUser = isUser;
    this.roleNames = roleNames;
    this.roles = roles;
    isAdministrator = hasRole(UserRole.ADMIN) || hasRole(UserRole.ROOT);
    changesAnything =
        Stream.of(Right.values())
            .anyMatch(right -> right != Right.READ && maySome(right, StoredKeys.USERS));
  }

  /** That of a certificate with one of the built-in roles. */
  public static Access ofCertificate(String name, String role) {
    return new Access(
        name, false, List.of(role), List.of(requireNonNull(UserRole.BUILT_IN.get(role))));
  }

  /**
   * The user's name, or empty for another kind of caller. Only a user owns the leases it grants.
   */
  public String user() {
    return isUser ? name : "";
  }

  public boolean isUser(String other) {
    return isUser && name.equals(other);
  }

  public boolean hasRole(String role) {
    return roleNames.contains(role);
  }

  public boolean isAdministrator() {
    return isAdministrator;
  }

  /** Whether it has any right but to read. */
  public boolean changesAnything() {
    return changesAnything;
  }

  /** The first key from this one on to which it lacks the right. Its roles add up. */
  public Bytes firstDenied(Right right, Bytes from) {
    Bytes key = from;
    for (int at = 0; at < roles.size(); at++) {
      List<Span> ranges = roles.get(at).rangesFrom(right, key);
      if (!ranges.isEmpty() && ranges.get(0).contains(key)) {
        key = ranges.get(0).to();
        // An earlier role may go on from here.
        at = roles.size() == 1 ? at : -1;
      }
    }
    return key;
  }

  public boolean may(Right right, Bytes key) {
    return !firstDenied(right, key).equals(key);
  }

  /** Whether it has the right to every key of the range. */
  public boolean may(Right right, Span keys) {
    if (isAdministrator) {
      return true;
    }
    // No key is empty, so etcd's "all keys", which begin at a zero byte, are a whole collection.
    boolean fromEmpty = StoredKeys.nameLength(keys.from()) + 1 == keys.from().size();
    return firstDenied(right, fromEmpty ? keys.from().successor() : keys.from())
            .compareTo(keys.to())
        >= 0;
  }

  public boolean readsAll() {
    return may(Right.READ, StoredKeys.USERS);
  }

  /** Whether it has the right to any key of the range. */
  public boolean maySome(Right right, Span keys) {
    for (UserRole role : roles) {
      List<Span> ranges = role.rangesFrom(right, keys.from());
      if (!ranges.isEmpty() && !ranges.get(0).within(keys).isEmpty()) {
        return true;
      }
    }
    return false;
  }

  public boolean hasAnyRight(Span keys) {
    return Stream.of(Right.values()).anyMatch(right -> maySome(right, keys));
  }

  /** The parts of a range that it may read, in order. */
  public List<Span> readable(Span keys) {
    var parts = new ArrayList<Span>();
    roles.stream()
        .flatMap(role -> role.rangesFrom(Right.READ, keys.from()).stream())
        .map(range -> range.within(keys))
        .filter(part -> !part.isEmpty())
        .sorted(Comparator.comparing(Span::from))
        .forEachOrdered(part -> UserRole.join(parts, part));
    return parts;
  }
}
