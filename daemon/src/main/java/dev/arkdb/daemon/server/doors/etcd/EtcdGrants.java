package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Grant;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.Right;
import dev.arkdb.api.v1.RightsChange;
import dev.arkdb.api.v1.RightsResponse;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.etcd.wire.Permission;
import java.util.ArrayList;
import java.util.List;

/** etcd's permissions as Ark's grants within the collection etcd, and back. */
final class EtcdGrants {
  private static final List<Right> BOTH = List.of(Right.READ, Right.WRITE);

  private EtcdGrants() {}

  /** As in etcd, it replaces what the role had for the same keys. */
  static RightsChange.RoleGrant.Builder granting(String role, Permission permission) {
    EtcdError.unless(
        isRange(permission.getKey(), permission.getRangeEnd()), EtcdError.INVALID_AUTH);
    RightsChange.RoleGrant.Builder edit =
        revoking(role, permission.getKey(), permission.getRangeEnd());
    edit.getGrantBuilder()
        .addAllRights(
            switch (permission.getPermType()) {
              case READ -> List.of(Right.READ);
              case WRITE -> List.of(Right.WRITE);
              case READWRITE -> BOTH;
              case UNRECOGNIZED -> throw new EtcdError(EtcdError.INVALID_AUTH);
            });
    return edit;
  }

  static RightsChange.RoleGrant.Builder revoking(String role, ByteString key, ByteString end) {
    EtcdError.unless(isRange(key, end), EtcdError.RIGHT_NOT_HELD);
    var grant = Grant.newBuilder().setCollection(EtcdKeys.COLLECTION);
    // All keys are the whole collection, so that both ways to say it name the same grant.
    if (!key.equals(EtcdKeys.ZERO) || !end.equals(EtcdKeys.ZERO)) {
      KeyRange range = EtcdKeys.range(EtcdKeys.span(key, end));
      grant.setStart(range.getStart());
      if (range.hasEnd()) {
        grant.setEnd(range.getEnd());
      }
    }
    return RightsChange.RoleGrant.newBuilder().setRole(role).setGrant(grant).addAllRevoked(BOTH);
  }

  private static boolean isRange(ByteString key, ByteString end) {
    return !key.isEmpty() && !EtcdKeys.span(key, end).isEmpty();
  }

  static List<Permission> of(RightsResponse.Role role) {
    var permissions = new ArrayList<Permission>();
    for (Grant grant : role.getGrantsList()) {
      boolean reads = grant.getRightsList().contains(Right.READ);
      boolean writes = grant.getRightsList().contains(Right.WRITE);
      if ((reads || writes)
          && (grant.getCollection().isEmpty()
              || grant.getCollection().equals(EtcdKeys.COLLECTION))) {
        Permission.Type type =
            !writes
                ? Permission.Type.READ
                : reads ? Permission.Type.READWRITE : Permission.Type.WRITE;
        permissions.add(keysOf(grant).setPermType(type).build());
      }
    }
    return permissions;
  }

  private static Permission.Builder keysOf(Grant grant) {
    Span keys =
        Span.prefixed(EtcdKeys.stored(grant.getPrefix()))
            .notBelow(EtcdKeys.stored(grant.getStart()));
    keys = grant.hasEnd() ? keys.below(EtcdKeys.stored(grant.getEnd())) : keys;
    KeyRange range = EtcdKeys.range(keys);
    // etcd shows root's range with an empty key, and takes none like it.
    ByteString key =
        range.getStart().isEmpty() && !grant.getCollection().isEmpty()
            ? EtcdKeys.ZERO
            : range.getStart();
    var permission = Permission.newBuilder().setKey(key);
    return keys.equals(Span.of(keys.from()))
        ? permission
        : permission.setRangeEnd(range.hasEnd() ? range.getEnd() : EtcdKeys.ZERO);
  }
}
