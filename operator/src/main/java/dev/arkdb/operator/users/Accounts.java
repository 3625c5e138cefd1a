package dev.arkdb.operator.users;

import static com.google.protobuf.ByteString.copyFromUtf8;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Grant;
import dev.arkdb.api.v1.Right;
import dev.arkdb.api.v1.RightsChange;
import dev.arkdb.api.v1.RightsResponse;
import dev.arkdb.client.NotAppliedException;
import dev.arkdb.client.Users;
import dev.arkdb.crds.user.ArkUser;
import dev.arkdb.crds.user.UserGrant;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.reconcile.Blocked;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The users that the operator has made in one set. Each has a role of its own, which is made first
 * and removed last, and so tells such a user from one that a person has added.
 */
record Accounts(Users users) {
  private static final String ROLE_PREFIX = "ArkUser/";

  /** Makes the user as the resource says. With no UID, any certificate with its CN will do. */
  void keep(ArkUser resource, String certificateUid) throws Blocked {
    String name = resource.getMetadata().getName();
    String roleName = ROLE_PREFIX + name;
    Optional<RightsResponse.User> user = unlessMissing(() -> users.user(name));
    Optional<RightsResponse.Role> role = unlessMissing(() -> users.role(roleName));
    if (role.isEmpty() && user.isPresent()) {
      throw new Blocked(
          new Step.Stall(
              "NameTaken",
              "The set has a user "
                  + name
                  + " that no ArkUser made. It was left alone. Give this one another name, or"
                  + " remove that user."));
    } else if (role.isEmpty()) {
      users.addRole(roleName);
    }
    edits(
            roleName,
            role.map(RightsResponse.Role::getGrantsList).orElse(List.of()),
            resource.getSpec().grants())
        .forEach(edit -> users.change(RightsChange.newBuilder().setEditRole(edit)));
    boolean current = user.isPresent() && user.get().getCertificateUid().equals(certificateUid);
    if (user.isPresent() && !current) {
      users.remove(name);
    }
    if (!current) {
      users.change(
          RightsChange.newBuilder()
              .setAddUser(
                  RightsChange.Account.newBuilder()
                      .setUser(name)
                      .setCertificateUid(certificateUid)));
    }
    List<String> held = current ? user.get().getRolesList() : List.of();
    held.stream()
        .filter(other -> !other.equals(roleName))
        .forEach(other -> users.revokeRole(name, other));
    if (!held.contains(roleName)) {
      users.grantRole(name, roleName);
    }
  }

  /** What takes rights away comes first, so that the user never has more than before or after. */
  static List<RightsChange.RoleGrant> edits(
      String role, List<Grant> present, List<UserGrant> grants) {
    var wanted = new LinkedHashMap<Grant, Set<Right>>();
    for (UserGrant grant : grants) {
      Grant keys =
          Grant.newBuilder()
              .setCollection(grant.collection())
              .setPrefix(copyFromUtf8(Objects.requireNonNullElse(grant.prefix(), "")))
              .build();
      Stream.of(grant.access().toUpperCase(Locale.ROOT).split("-"))
          .map(Right::valueOf)
          .forEach(wanted.computeIfAbsent(keys, same -> EnumSet.noneOf(Right.class))::add);
    }
    var edits = new ArrayList<RightsChange.RoleGrant>();
    for (Grant grant : present) {
      Grant keys = grant.toBuilder().clearRights().build();
      Set<Right> missing = wanted.computeIfAbsent(keys, same -> EnumSet.noneOf(Right.class));
      List<Right> surplus =
          grant.getRightsList().stream().filter(right -> !missing.contains(right)).toList();
      missing.removeAll(grant.getRightsList());
      if (!surplus.isEmpty()) {
        edits.add(
            RightsChange.RoleGrant.newBuilder()
                .setRole(role)
                .setGrant(keys)
                .addAllRevoked(surplus)
                .build());
      }
    }
    wanted.forEach(
        (keys, rights) -> {
          if (!rights.isEmpty()) {
            edits.add(
                RightsChange.RoleGrant.newBuilder()
                    .setRole(role)
                    .setGrant(keys.toBuilder().addAllRights(rights))
                    .build());
          }
        });
    return edits;
  }

  /** Does nothing to a user that the operator has not made. */
  void remove(String name) {
    if (unlessMissing(() -> users.role(ROLE_PREFIX + name)).isPresent()) {
      unlessMissing(() -> users.user(name)).ifPresent(user -> users.remove(name));
      users.removeRole(ROLE_PREFIX + name);
    }
  }

  List<String> names() {
    return users.roles().stream()
        .map(RightsResponse.Role::getName)
        .filter(role -> role.startsWith(ROLE_PREFIX))
        .map(role -> role.substring(ROLE_PREFIX.length()))
        .toList();
  }

  /** Such a read is refused for no other cause. */
  private static <T> Optional<T> unlessMissing(Supplier<T> read) {
    try {
      return Optional.of(read.get());
    } catch (NotAppliedException e) {
      if (e.code() != Failure.Code.REFUSED) {
        throw e;
      }
      return Optional.empty();
    }
  }
}
