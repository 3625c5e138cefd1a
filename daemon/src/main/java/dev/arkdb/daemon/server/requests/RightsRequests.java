package dev.arkdb.daemon.server.requests;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Grant;
import dev.arkdb.api.v1.RightsChange;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rights.RightsEdit;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.server.rights.Passwords;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Checks a client's change of users or roles. */
public final class RightsRequests {
  private static final int MAX_NAME_BYTES = 256;

  private RightsRequests() {}

  public static RightsEdit read(RightsChange change) throws InvalidRequest {
    RightsChange.Account account = accountOf(change);
    return switch (change.getChangeCase()) {
      case ADD_USER ->
          new RightsEdit.AddUser(
              newUser(account.getUser()), hash(account), uid(account.getCertificateUid()));
      case SET_PASSWORD -> new RightsEdit.SetPassword(account.getUser(), hash(account));
      case REMOVE_USER -> new RightsEdit.RemoveUser(change.getRemoveUser());
      case GRANT_ROLE ->
          new RightsEdit.HoldRole(
              change.getGrantRole().getUser(), change.getGrantRole().getRole(), true);
      case REVOKE_ROLE ->
          new RightsEdit.HoldRole(
              change.getRevokeRole().getUser(), change.getRevokeRole().getRole(), false);
      case ADD_ROLE -> new RightsEdit.AddRole(name("role", change.getAddRole()));
      case REMOVE_ROLE -> new RightsEdit.RemoveRole(change.getRemoveRole());
      case EDIT_ROLE -> read(change.getEditRole());
      case AUTH -> new RightsEdit.SwitchAuth(change.getAuth(), Passwords.newSecret());
      case CHANGE_NOT_SET ->
          throw new InvalidRequest("A change of rights needs a kind that this release knows.");
    };
  }

  private static RightsChange.Account accountOf(RightsChange change) {
    return change.hasAddUser() ? change.getAddUser() : change.getSetPassword();
  }

  /** Whether a valid write has a password that must be hashed before it is logged or forwarded. */
  public static boolean hasPassword(WriteRequest write) {
    return write.getOperationsCount() == 1
        && write.getOperations(0).hasChangeRights()
        && accountOf(write.getOperations(0).getChangeRights()).hasPassword();
  }

  public static Call withHash(Call call, UnaryOperator<String> hashing) {
    Call.Builder hashed = call.toBuilder();
    RightsChange.Builder change =
        hashed.getWriteBuilder().getOperationsBuilder(0).getChangeRightsBuilder();
    RightsChange.Account.Builder account =
        change.hasAddUser() ? change.getAddUserBuilder() : change.getSetPasswordBuilder();
    account.setPasswordHash(hashing.apply(account.getPassword()));
    return hashed.build();
  }

  private static String hash(RightsChange.Account account) throws InvalidRequest {
    int size = account.getPasswordBytes().size();
    if (account.hasPassword() && (size == 0 || size > Passwords.MAX_BYTES)) {
      throw new InvalidRequest(
          "A password has 1 to " + Passwords.MAX_BYTES + " bytes. Choose another.");
    } else if (account.hasPasswordHash()
        && !Passwords.HASH.matcher(account.getPasswordHash()).matches()) {
      throw new InvalidRequest("A password's hash is bcrypt's, with a cost from 4 to 14.");
    }
    return account.getPasswordHash();
  }

  private static String name(String kind, String name) throws InvalidRequest {
    int size = Bytes.utf8(name).size();
    if (size == 0
        || size > MAX_NAME_BYTES
        || name.chars().anyMatch(Character::isISOControl)
        || !name.strip().equals(name)) {
      throw new InvalidRequest(
          "The name of a %s has 1 to %d bytes, no control characters, and no spaces around it."
              .formatted(kind, MAX_NAME_BYTES));
    }
    return name;
  }

  private static String newUser(String name) throws InvalidRequest {
    if (name.endsWith(")")) {
      throw new InvalidRequest(
          "The name of a user cannot end in a bracket, by which the log marks a certificate's"
              + " role.");
    }
    return name("user", name);
  }

  private static String uid(String uid) throws InvalidRequest {
    return uid.isEmpty() ? uid : name("certificate's UID", uid);
  }

  private static RightsEdit read(RightsChange.RoleGrant edit) throws InvalidRequest {
    Grant grant = edit.getGrant();
    Set<Right> granted = rights(grant.getRightsList());
    Set<Right> revoked = rights(edit.getRevokedList());
    Set<Right> all = EnumSet.noneOf(Right.class);
    all.addAll(granted);
    all.addAll(revoked);
    if (all.contains(Right.LEASES)) {
      if (all.size() > 1
          || !grant.toBuilder().clearRights().build().equals(Grant.getDefaultInstance())) {
        throw new InvalidRequest(
            "The right \"leases\" is for the whole set. Give it alone, with no collection.");
      }
      return new RightsEdit.EditRole(edit.getRole(), StoredKeys.USERS, granted, revoked);
    }
    Span keys =
        Keys.span(
            grant.getCollectionBytes(),
            grant.getPrefix(),
            grant.getStart(),
            grant.hasEnd() ? grant.getEnd() : null);
    if (all.isEmpty() || keys.isEmpty()) {
      throw new InvalidRequest("A grant needs a right, and a range that is not empty.");
    } else if (!EnumSet.of(Right.READ, Right.WRITE).containsAll(all)
        && !StoredKeys.isWholeCollection(keys)) {
      throw new InvalidRequest(
          "The rights \"drop\", \"compact\" and \"settings\" are for a whole collection. Give no"
              + " prefix.");
    }
    return new RightsEdit.EditRole(edit.getRole(), keys, granted, revoked);
  }

  private static Set<Right> rights(List<dev.arkdb.api.v1.Right> wire) throws InvalidRequest {
    Set<Right> rights = EnumSet.noneOf(Right.class);
    for (var right : wire) {
      if (right == dev.arkdb.api.v1.Right.UNRECOGNIZED || right.getNumber() == 0) {
        throw new InvalidRequest("A grant has a right that this release does not know.");
      }
      rights.add(Right.valueOf(right.name()));
    }
    return rights;
  }
}
