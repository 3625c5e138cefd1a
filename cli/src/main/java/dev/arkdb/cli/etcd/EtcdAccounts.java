package dev.arkdb.cli.etcd;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Sets;
import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Right;
import dev.arkdb.api.v1.RightsResponse;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.Range;
import dev.arkdb.client.Users;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.client.transport.Login;
import dev.arkdb.etcd.wire.AuthGrpc;
import dev.arkdb.etcd.wire.AuthRoleGetRequest;
import dev.arkdb.etcd.wire.AuthRoleListRequest;
import dev.arkdb.etcd.wire.AuthUserGetRequest;
import dev.arkdb.etcd.wire.AuthUserListRequest;
import dev.arkdb.etcd.wire.Permission;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** The users and roles of a store, in a form in which etcd's and Ark's can be compared. */
record EtcdAccounts(Map<String, Set<String>> users, Map<String, Set<EtcdAccounts.Permit>> roles) {
  static final EtcdAccounts NONE = new EtcdAccounts(Map.of(), Map.of());

  private static final String ROOT = "root";
  private static final String ADMIN = "admin";

  /** In Ark these names give rights to everything, so etcd's roles of those names get others. */
  private static final Set<String> RESERVED = Set.of(ADMIN, "read-write", "read-only");

  /** One right to the keys from one on, and below another if there is one. */
  record Permit(String collection, ByteString start, Optional<ByteString> end, Right right) {
    Range keys() {
      Range from = Range.ALL.from(start);
      return end.map(from::before).orElse(from);
    }
  }

  static EtcdAccounts of(EtcdConnection etcd) {
    var accounts = new EtcdAccounts(new TreeMap<>(), new TreeMap<>());
    List<String> names =
        etcd.call(AuthGrpc.getRoleListMethod(), AuthRoleListRequest.getDefaultInstance())
            .getRolesList();
    for (String role : names) {
      var request = AuthRoleGetRequest.newBuilder().setRole(role).build();
      if (!role.equals(ROOT)) {
        accounts.roles.put(
            nameInArk(role, names),
            permitsOf(etcd.call(AuthGrpc.getRoleGetMethod(), request).getPermList()));
      }
    }
    for (String user :
        etcd.call(AuthGrpc.getUserListMethod(), AuthUserListRequest.getDefaultInstance())
            .getUsersList()) {
      var request = AuthUserGetRequest.newBuilder().setName(user).build();
      accounts.users.put(
          user,
          etcd.call(AuthGrpc.getUserGetMethod(), request).getRolesList().stream()
              .map(role -> nameInArk(role, names))
              .collect(toSet()));
    }
    return accounts;
  }

  private static String nameInArk(String role, List<String> taken) {
    String name = role;
    while (RESERVED.contains(name) || (!name.equals(role) && taken.contains(name))) {
      name = "etcd-" + name;
    }
    return name;
  }

  private static Set<Permit> permitsOf(List<Permission> permissions) {
    var permits = new HashSet<Permit>();
    for (Permission each : permissions) {
      ByteString key = each.getKey();
      ByteString end = each.getRangeEnd();
      boolean open = end.equals(EtcdConnection.ZERO);
      for (Right right : List.of(Right.READ, Right.WRITE)) {
        if (each.getPermType().name().contains(right.name())) {
          permits.add(
              new Permit(
                  KeyLimits.ETCD_COLLECTION,
                  open && key.equals(EtcdConnection.ZERO) ? ByteString.EMPTY : key,
                  open
                      ? Optional.empty()
                      : Optional.of(end.isEmpty() ? key.concat(EtcdConnection.ZERO) : end),
                  right));
        }
      }
    }
    return permits;
  }

  private static EtcdAccounts of(Users ark) {
    var accounts = new EtcdAccounts(new TreeMap<>(), new TreeMap<>());
    ark.list().forEach(user -> accounts.users.put(user.getName(), Set.copyOf(user.getRolesList())));
    for (RightsResponse.Role role : ark.roles()) {
      var permits = new HashSet<Permit>();
      for (var grant : role.getGrantsList()) {
        ByteString start = grant.getStart().isEmpty() ? grant.getPrefix() : grant.getStart();
        Optional<ByteString> end =
            grant.hasEnd() ? Optional.of(grant.getEnd()) : endOf(grant.getPrefix());
        grant
            .getRightsList()
            .forEach(right -> permits.add(new Permit(grant.getCollection(), start, end, right)));
      }
      accounts.roles.put(role.getName(), permits);
    }
    return accounts;
  }

  private static Optional<ByteString> endOf(ByteString prefix) {
    for (int size = prefix.size(); size > 0; size--) {
      byte[] end = prefix.substring(0, size).toByteArray();
      if (++end[size - 1] != 0) {
        return Optional.of(ByteString.copyFrom(end));
      }
    }
    return Optional.empty();
  }

  boolean isEmpty() {
    return users.isEmpty() && roles.isEmpty();
  }

  /** Fails if storing these would change a user or a role that Ark has. */
  void refuseToReplace(Users ark) {
    EtcdAccounts held = isEmpty() ? NONE : of(ark);
    roles.forEach(
        (name, permits) ->
            refuseUnless(permits.equals(held.roles.getOrDefault(name, permits)), name));
    users.forEach(
        (name, wanted) ->
            refuseUnless(wanted.equals(rootForAdmin(held.users.getOrDefault(name, wanted))), name));
  }

  /** They give the same rights, so a user that has either keeps it. */
  private static Set<String> rootForAdmin(Set<String> roles) {
    return roles.stream().map(EtcdAccounts::rootForAdmin).collect(toSet());
  }

  private static String rootForAdmin(String role) {
    return role.equals(ADMIN) ? ROOT : role;
  }

  private static void refuseUnless(boolean same, String name) {
    if (!same) {
      throw new CommandFailure(
          "The user or role %s has other rights in Ark than in etcd. To give it etcd's, give --overwrite."
              .formatted(Words.quoted(name)));
    }
  }

  /** Gives Ark these, and takes away those that etcd had earlier and has no more. */
  void store(Users ark, EtcdAccounts earlier) {
    EtcdAccounts held = isEmpty() && earlier.isEmpty() ? NONE : of(ark);
    roles.forEach((name, permits) -> storeRole(ark, name, permits, held));
    users.forEach((name, wanted) -> storeUser(ark, name, wanted, held));
    Sets.difference(earlier.users.keySet(), users.keySet()).stream()
        .filter(held.users::containsKey)
        .forEach(ark::remove);
    Sets.difference(earlier.roles.keySet(), roles.keySet()).stream()
        .filter(held.roles::containsKey)
        .forEach(ark::removeRole);
  }

  private static void storeRole(Users ark, String name, Set<Permit> wanted, EtcdAccounts held) {
    if (!held.roles.containsKey(name)) {
      ark.addRole(name);
    }
    Set<Permit> old = held.roles.getOrDefault(name, Set.of());
    Sets.difference(old, wanted)
        .forEach(each -> ark.revoke(name, each.collection(), each.keys(), each.right()));
    Sets.difference(wanted, old)
        .forEach(each -> ark.grant(name, each.collection(), each.keys(), each.right()));
  }

  private static void storeUser(Users ark, String name, Set<String> wanted, EtcdAccounts held) {
    if (!held.users.containsKey(name)) {
      ark.add(name);
    }
    Set<String> old = held.users.getOrDefault(name, Set.of());
    Sets.difference(wanted, rootForAdmin(old)).forEach(role -> ark.grantRole(name, role));
    old.stream()
        .filter(role -> !wanted.contains(rootForAdmin(role)))
        .forEach(role -> ark.revokeRole(name, role));
  }

  /** etcd gives out no password. Only that of the import's own login is known. */
  void finish(Users ark, Optional<Login> login) {
    if (isEmpty()) {
      return;
    }
    login
        .filter(own -> users.containsKey(own.user()) && !ark.user(own.user()).getHasPassword())
        .ifPresent(own -> ark.setPassword(own.user(), own.password()));
    List<RightsResponse.User> all = ark.list();
    Output.note(
        "Imported %s and %s."
            .formatted(Words.count(users.size(), "user"), Words.count(roles.size(), "role")));
    note(
        "These have no password in Ark. Unless they use certificates, run `ark user password NAME`",
        all.stream()
            .filter(user -> users.containsKey(user.getName()) && !user.getHasPassword())
            .map(RightsResponse.User::getName)
            .toList());
    note(
        "Ark also has users that etcd lacks",
        all.stream().map(RightsResponse.User::getName).filter(n -> !users.containsKey(n)).toList());
    note(
        "Ark has roles of its own named admin, read-write and read-only, so etcd's are now",
        roles.keySet().stream()
            .filter(role -> RESERVED.contains(role.replaceFirst("^(etcd-)+", "")))
            .toList());
    if (!ark.status().getAuth()) {
      Output.note("Auth is off in Ark, so no password is checked until you run `ark auth enable`.");
    }
  }

  private static void note(String text, Collection<String> names) {
    if (!names.isEmpty()) {
      Output.note(text + ": " + names.stream().map(Words::quoted).collect(joining(", ")) + ".");
    }
  }
}
