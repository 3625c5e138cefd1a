package dev.arkdb.client;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Grant;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.Right;
import dev.arkdb.api.v1.RightsChange;
import dev.arkdb.api.v1.RightsRequest;
import dev.arkdb.api.v1.RightsResponse;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.routing.Router;
import java.util.List;
import java.util.function.BiFunction;

/**
 * The users and roles of a set. It takes an administrator to change them, and to read more than
 * one's own.
 *
 * <pre>{@code
 * users.addRole("billing");
 * users.grant("billing", "invoices", Range.prefix("eu/"), Right.READ, Right.WRITE);
 * users.add("ada", password);
 * users.grantRole("ada", "billing");
 * }</pre>
 */
public final class Users {
  private final Router router;
  private final Options options;

  Users(Router router, Options options) {
    this.router = router;
    this.options = options;
  }

  /** Adds a user with no password, who is known by a certificate with that name as its CN. */
  public void add(String user) {
    change(RightsChange.newBuilder().setAddUser(account(user)));
  }

  public void add(String user, String password) {
    change(RightsChange.newBuilder().setAddUser(account(user).setPassword(password)));
  }

  /** Ends the user's tokens. */
  public void setPassword(String user, String password) {
    change(RightsChange.newBuilder().setSetPassword(account(user).setPassword(password)));
  }

  public void remove(String user) {
    change(RightsChange.newBuilder().setRemoveUser(user));
  }

  /** The role is a stored one, or admin, read-write or read-only. */
  public void grantRole(String user, String role) {
    change(RightsChange.newBuilder().setGrantRole(membership(user, role)));
  }

  public void revokeRole(String user, String role) {
    change(RightsChange.newBuilder().setRevokeRole(membership(user, role)));
  }

  public void addRole(String role) {
    change(RightsChange.newBuilder().setAddRole(role));
  }

  /** Its users lose it too. */
  public void removeRole(String role) {
    change(RightsChange.newBuilder().setRemoveRole(role));
  }

  /** Adds to a role's rights. For {@link Right#LEASES}, the collection is empty. */
  public void grant(String role, String collection, Range keys, Right... rights) {
    edit(
        RightsChange.RoleGrant.newBuilder()
            .setRole(role)
            .setGrant(grant(collection, keys).addAllRights(List.of(rights))));
  }

  /** It is refused unless the role has one of these rights for exactly this range. */
  public void revoke(String role, String collection, Range keys, Right... rights) {
    edit(
        RightsChange.RoleGrant.newBuilder()
            .setRole(role)
            .setGrant(grant(collection, keys))
            .addAllRevoked(List.of(rights)));
  }

  /** With auth on, passwords count, and a caller with no certificate must log in. */
  public void setAuth(boolean on) {
    change(RightsChange.newBuilder().setAuth(on));
  }

  /** Makes any change, for what the other methods do not offer. */
  public void change(RightsChange.Builder change) {
    WriteRequest write =
        WriteRequest.newBuilder()
            .addOperations(Operation.newBuilder().setChangeRights(change))
            .build();
    Futures.await(AsyncCollection.write(router, () -> write, options, true), true);
  }

  /** Whether auth is on, and who the caller is. */
  public RightsResponse status() {
    return read(RightsRequest.newBuilder());
  }

  public RightsResponse.User user(String name) {
    return read(RightsRequest.newBuilder().setUser(name)).getUsers(0);
  }

  public RightsResponse.Role role(String name) {
    return read(RightsRequest.newBuilder().setRole(name)).getRoles(0);
  }

  /** All users, by name, as of one moment. */
  public List<RightsResponse.User> list() {
    return pages(RightsRequest.Builder::setUsersFrom).getUsersList();
  }

  /** All stored roles, by name, as of one moment. */
  public List<RightsResponse.Role> roles() {
    return pages(RightsRequest.Builder::setRolesFrom).getRolesList();
  }

  private RightsResponse.Builder pages(
      BiFunction<RightsRequest.Builder, String, RightsRequest.Builder> from) {
    RightsResponse page = read(from.apply(RightsRequest.newBuilder(), ""));
    RightsResponse.Builder all = page.toBuilder();
    while (!page.getNext().isEmpty()) {
      page = read(from.apply(RightsRequest.newBuilder(), page.getNext()));
      if (page.getRevision() != all.getRevision()) {
        throw new NotAppliedException(
            Failure.Code.TRIMMED,
            "The users and roles changed while they were being listed. Try again.");
      }
      all.mergeFrom(page);
    }
    return all;
  }

  private RightsResponse read(RightsRequest.Builder request) {
    Call call = Call.newBuilder().setRights(request).build();
    return Futures.await(router.submit(() -> call, options.settings, true), false).getRights();
  }

  private void edit(RightsChange.RoleGrant.Builder edit) {
    change(RightsChange.newBuilder().setEditRole(edit));
  }

  private static RightsChange.Account.Builder account(String user) {
    return RightsChange.Account.newBuilder().setUser(user);
  }

  private static RightsChange.Membership.Builder membership(String user, String role) {
    return RightsChange.Membership.newBuilder().setUser(user).setRole(role);
  }

  private static Grant.Builder grant(String collection, Range range) {
    KeyRange keys = range.keys();
    var grant =
        Grant.newBuilder()
            .setCollection(collection)
            .setPrefix(keys.getPrefix())
            .setStart(keys.getStart());
    return keys.hasEnd() ? grant.setEnd(keys.getEnd()) : grant;
  }
}
