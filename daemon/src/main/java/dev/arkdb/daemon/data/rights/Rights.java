package dev.arkdb.daemon.data.rights;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * All users and roles, in memory, as the last entry of a member's log leaves them. A change thus
 * counts before it commits, so no member shows a later write to a caller who has lost the right.
 */
public final class Rights {
  public static final int LEVEL = 4;

  private final NavigableMap<String, User> users = new TreeMap<>();
  private final NavigableMap<String, UserRole> roles = new TreeMap<>();
  private final Map<Bytes, Integer> sizes = new HashMap<>();
  private long bytes;
  private AuthState auth = AuthState.of(null);
  private @Nullable Bytes secret;
  private long edition;

  /** Forgets everything, and reads the rows again. */
  public void load(Rows latest) {
    List.copyOf(sizes.keySet()).forEach(key -> note(key, null));
    latest.scan(
        Span.prefixed(StoredKeys.RIGHTS),
        false,
        row -> {
          note(row.key(), row.value());
          return true;
        });
  }

  /** Takes in a change of a row that begins with {@link StoredKeys#RIGHTS}. */
  public void note(Bytes key, @Nullable Bytes value) {
    edition++;
    bytes -= Objects.requireNonNullElse(sizes.remove(key), 0);
    if (value != null) {
      sizes.put(key, key.size() + value.size());
      bytes += key.size() + value.size();
    }
    String name = StoredKeys.rest(key, StoredKeys.USER.size()).toString();
    if (key.startsWith(StoredKeys.USER)) {
      users.compute(name, (same, old) -> value == null ? null : User.decode(name, value));
    } else if (key.startsWith(StoredKeys.ROLE)) {
      roles.compute(name, (same, old) -> value == null ? null : UserRole.decode(value));
    } else if (key.equals(StoredKeys.TOKEN_SECRET)) {
      secret = value;
    } else {
      auth = AuthState.of(value);
    }
  }

  /** Differs after every change, also one by a rollback. It means nothing to another process. */
  public long edition() {
    return edition;
  }

  public AuthState auth() {
    return auth;
  }

  /** What tokens are signed with. A restored set has none until its first login. */
  public @Nullable Bytes secret() {
    return secret;
  }

  /** What all their rows take. */
  public long bytes() {
    return bytes;
  }

  public NavigableMap<String, User> users() {
    return Collections.unmodifiableNavigableMap(users);
  }

  /** Those that are stored. */
  public NavigableMap<String, UserRole> roles() {
    return Collections.unmodifiableNavigableMap(roles);
  }

  public @Nullable UserRole role(String name) {
    return UserRole.BUILT_IN.getOrDefault(name, roles.get(name));
  }

  public Access accessOf(User user) {
    return new Access(
        user.name(),
        true,
        user.roles(),
        user.roles().stream().map(name -> requireNonNull(role(name))).toList());
  }
}
