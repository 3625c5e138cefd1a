package dev.arkdb.daemon.data.rights;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.Rejected;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Works out the rows that a change of users or roles comes to. */
public final class RightsWriter {
  private final Draft draft;
  private final Rights rights;

  /** Whether the set has TLS, so that an administrator can get in without a password. */
  private final boolean certificates;

  private RightsWriter(Draft draft, Rights rights, boolean certificates) {
    this.draft = draft;
    this.rights = rights;
    this.certificates = certificates;
  }

  public static Write write(
      RightsEdit edit,
      boolean certificates,
      Write.@Nullable Retry retry,
      Draft draft,
      Rights rights) {
    try {
      new RightsWriter(draft, rights, certificates).apply(edit);
    } catch (Rejected e) {
      return new Write(List.of(), retry, List.of(), new Write.Rejection(e.reason, 0));
    }
    boolean changed = !draft.mutations().isEmpty();
    return new Write(
        draft.mutations(),
        retry,
        List.of(new Write.Result(changed, 0)),
        null,
        changed ? List.of(edit.deed()) : List.of());
  }

  private void apply(RightsEdit edit) {
    if (edit instanceof RightsEdit.SwitchAuth auth) {
      switchAuth(auth.on(), auth.secret());
    } else if (edit instanceof RightsEdit.OfferSecret offer) {
      if (rights.auth().on() && rights.secret() == null) {
        draft.put(StoredKeys.TOKEN_SECRET, offer.secret());
      }
    } else {
      editAccounts(edit);
      if (!draft.mutations().isEmpty()) {
        storeAuth(rights.auth().on(), rights.auth().revision() + 1);
      }
    }
  }

  private void editAccounts(RightsEdit edit) {
    if (edit instanceof RightsEdit.AddUser add) {
      Rejected.unless(!rights.users().containsKey(add.user()), Write.Reason.USER_EXISTS);
      Rejected.unless(rights.users().size() < Limits.USERS, Write.Reason.TOO_MANY_RIGHTS);
      put(
          StoredKeys.USER,
          add.user(),
          new User(add.user(), add.passwordHash(), add.certificateUid(), List.of()).encode(),
          true);
    } else if (edit instanceof RightsEdit.SetPassword set) {
      User old = user(set.user());
      replace(old, new User(old.name(), set.passwordHash(), old.certificateUid(), old.roles()));
    } else if (edit instanceof RightsEdit.RemoveUser remove) {
      replace(user(remove.user()), null);
    } else if (edit instanceof RightsEdit.HoldRole hold) {
      holdRole(user(hold.user()), hold.role(), hold.held());
    } else if (edit instanceof RightsEdit.AddRole add) {
      requireStorable(add.role());
      Rejected.unless(!rights.roles().containsKey(add.role()), Write.Reason.ROLE_EXISTS);
      Rejected.unless(rights.roles().size() < Limits.USERS, Write.Reason.TOO_MANY_RIGHTS);
      put(StoredKeys.ROLE, add.role(), Bytes.EMPTY, true);
    } else if (edit instanceof RightsEdit.RemoveRole remove) {
      removeRole(remove.role());
    } else {
      editRole((RightsEdit.EditRole) edit);
    }
  }

  private void switchAuth(boolean on, Bytes secret) {
    if (on == rights.auth().on()) {
      return;
    } else if (on) {
      Rejected.unless(
          certificates || rights.users().values().stream().anyMatch(this::canAdminister),
          Write.Reason.LAST_ADMINISTRATOR);
      draft.put(StoredKeys.TOKEN_SECRET, secret);
    } else {
      draft.delete(StoredKeys.TOKEN_SECRET);
    }
    storeAuth(on, rights.auth().revision() + (on ? 0 : 1));
  }

  private void storeAuth(boolean on, long revision) {
    draft.put(StoredKeys.AUTH, new AuthState(on, revision).encode());
  }

  private boolean canAdminister(@Nullable User user) {
    return user != null
        && user.isAdministrator()
        && (certificates || !user.passwordHash().isEmpty());
  }

  private User user(String name) {
    User user = rights.users().get(name);
    if (user == null) {
      throw new Rejected(Write.Reason.NO_SUCH_USER);
    }
    return user;
  }

  private void holdRole(User user, String role, boolean held) {
    Rejected.unless(!held || rights.role(role) != null, Write.Reason.NO_SUCH_ROLE);
    Rejected.unless(held || user.roles().contains(role), Write.Reason.ROLE_NOT_HELD);
    if (held != user.roles().contains(role)) {
      replace(user, user.with(role, held));
    }
  }

  /** Stores the user, or removes it if the next is null. */
  private void replace(User old, @Nullable User next) {
    if (rights.auth().on() && canAdminister(old) && !canAdminister(next)) {
      Rejected.unless(
          rights.users().values().stream().filter(this::canAdminister).count() > 1,
          Write.Reason.LAST_ADMINISTRATOR);
    }
    if (next == null) {
      draft.delete(StoredKeys.USER.plus(Bytes.utf8(old.name())));
    } else {
      put(StoredKeys.USER, old.name(), next.encode(), next.roles().size() > old.roles().size());
    }
  }

  private static void requireStorable(String role) {
    Rejected.unless(
        role.equals(UserRole.ROOT) || !UserRole.BUILT_IN.containsKey(role),
        Write.Reason.BUILT_IN_ROLE);
  }

  private UserRole storedRole(String name) {
    requireStorable(name);
    UserRole role = rights.roles().get(name);
    if (role == null) {
      throw new Rejected(Write.Reason.NO_SUCH_ROLE);
    }
    return role;
  }

  private void removeRole(String name) {
    storedRole(name);
    Rejected.unless(!rights.auth().on() || !name.equals(UserRole.ROOT), Write.Reason.BUILT_IN_ROLE);
    draft.delete(StoredKeys.ROLE.plus(Bytes.utf8(name)));
    for (User user : rights.users().values()) {
      if (user.roles().contains(name)) {
        replace(user, user.with(name, false));
        Rejected.unless(draft.weight() < Limits.ENTRY_WEIGHT, Write.Reason.WRITES_TOO_MUCH);
      }
    }
  }

  private void editRole(RightsEdit.EditRole edit) {
    var grants = new ArrayList<UserRole.Grant>();
    Set<Right> held = EnumSet.noneOf(Right.class);
    for (UserRole.Grant grant : storedRole(edit.role()).grants()) {
      if (grant.keys().equals(edit.keys())) {
        held.addAll(grant.rights());
      } else {
        grants.add(grant);
      }
    }
    Rejected.unless(
        held.removeAll(edit.revoked()) || !edit.granted().isEmpty(), Write.Reason.RIGHT_NOT_HELD);
    held.addAll(edit.granted());
    if (!held.isEmpty()) {
      grants.add(new UserRole.Grant(edit.keys(), held));
    }
    put(StoredKeys.ROLE, edit.role(), new UserRole(grants).encode(), !edit.granted().isEmpty());
  }

  /** Only what adds is held to the limits, so a right can always be taken away. */
  private void put(Bytes kind, String name, Bytes value, boolean adds) {
    Rejected.unless(
        !adds
            || (value.size() <= Limits.BYTES_OF_USER_OR_ROLE
                && rights.bytes() < Limits.BYTES_OF_RIGHTS),
        Write.Reason.TOO_MANY_RIGHTS);
    draft.put(kind.plus(Bytes.utf8(name)), value);
  }
}
