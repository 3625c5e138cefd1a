package dev.arkdb.daemon.data.rights;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import java.util.Set;
import java.util.stream.Collectors;

/** A change of users or roles. {@link RightsWriter} gives each kind its meaning. */
public sealed interface RightsEdit {
  /** How it reads in the log. */
  Write.Deed deed();

  private static Write.Deed deed(String op, String detail) {
    return new Write.Deed(op, "", detail);
  }

  /** Adds a user, which has no roles. */
  record AddUser(String user, String passwordHash, String certificateUid) implements RightsEdit {
    @Override
    public Write.Deed deed() {
      return RightsEdit.deed("user-add", user);
    }
  }

  /** An empty hash takes the password away. */
  record SetPassword(String user, String passwordHash) implements RightsEdit {
    @Override
    public Write.Deed deed() {
      return RightsEdit.deed("user-password", user);
    }
  }

  /** Its leases run out. */
  record RemoveUser(String user) implements RightsEdit {
    @Override
    public Write.Deed deed() {
      return RightsEdit.deed("user-remove", user);
    }
  }

  /** Gives a user a role, or takes it away. */
  record HoldRole(String user, String role, boolean held) implements RightsEdit {
    @Override
    public Write.Deed deed() {
      return RightsEdit.deed(held ? "user-grant" : "user-revoke", user + ": " + role);
    }
  }

  /** Adds a role with no grants. */
  record AddRole(String role) implements RightsEdit {
    @Override
    public Write.Deed deed() {
      return RightsEdit.deed("role-add", role);
    }
  }

  /** Its users lose it too. */
  record RemoveRole(String role) implements RightsEdit {
    @Override
    public Write.Deed deed() {
      return RightsEdit.deed("role-remove", role);
    }
  }

  /** Changes a role's rights to exactly this range. */
  record EditRole(String role, Span keys, Set<Right> granted, Set<Right> revoked)
      implements RightsEdit {
    @Override
    public Write.Deed deed() {
      String rights =
          (granted.isEmpty() ? revoked : granted)
              .stream().sorted().map(Right::word).collect(Collectors.joining(", "));
      return RightsEdit.deed(
          granted.isEmpty() ? "role-revoke" : "role-grant",
          role + ": " + rights + " for " + StoredKeys.describe(keys));
    }
  }

  /** Tokens are signed with the secret until auth is turned off, which ends them all. */
  record SwitchAuth(boolean on, Bytes secret) implements RightsEdit {
    @Override
    public Write.Deed deed() {
      return RightsEdit.deed(on ? "auth-enable" : "auth-disable", "");
    }
  }

  /** Stores what tokens are signed with, unless the set has that. A backup leaves it out. */
  record OfferSecret(Bytes secret) implements RightsEdit {
    @Override
    public Write.Deed deed() {
      return RightsEdit.deed("token-secret", "");
    }
  }
}
