package dev.arkdb.daemon.server.queries;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Grant;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.RightsRequest;
import dev.arkdb.api.v1.RightsResponse;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.AuthState;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.User;
import dev.arkdb.daemon.data.rights.UserRole;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.server.requests.Keys;
import dev.arkdb.daemon.server.requests.WriteAnswers;
import java.util.List;
import java.util.function.Consumer;

/** The read of users and roles. No answer has a password's hash. */
public final class RightsQuery {
  private RightsQuery() {}

  /** As in etcd, a token must be good though none is needed. */
  public static Query of(RightsRequest request, Access caller, boolean hasToken) {
    Need need =
        switch (request.getSubjectCase()) {
          case USER ->
              access ->
                  access.isUser(request.getUser()) ? null : Need.ADMINISTRATOR.lackedBy(access);
          case ROLE ->
              access ->
                  access.hasRole(request.getRole()) ? null : Need.ADMINISTRATOR.lackedBy(access);
          case USERS_FROM, ROLES_FROM -> Need.ADMINISTRATOR;
          case SUBJECT_NOT_SET -> hasToken ? Need.KNOWN : Need.NOTHING;
        };
    return new Query(
        need,
        ReadConcern.LINEARIZABLE,
        Gtid.ZERO,
        "",
        Query.reading(
            List.of(Span.prefixed(StoredKeys.RIGHTS)), rows -> answer(request, caller, rows)));
  }

  private static Answer.Builder answer(RightsRequest request, Access caller, Rows rows) {
    Row state = rows.get(StoredKeys.AUTH);
    AuthState auth = AuthState.of(state == null ? null : state.value());
    var response =
        RightsResponse.newBuilder()
            .setAuth(auth.on())
            .setRevision(auth.revision())
            .setCaller(caller.name);
    if (request.hasUser()) {
      Row row = rows.get(StoredKeys.USER.plus(Bytes.utf8(request.getUser())));
      if (row == null) {
        return missing(Write.Reason.NO_SUCH_USER);
      }
      response.addUsers(user(row));
    } else if (request.hasRole()) {
      Row row = rows.get(StoredKeys.ROLE.plus(Bytes.utf8(request.getRole())));
      UserRole builtIn = UserRole.BUILT_IN.get(request.getRole());
      if (row == null && builtIn == null) {
        return missing(Write.Reason.NO_SUCH_ROLE);
      }
      response.addRoles(
          row != null
              ? role(row)
              : role(request.getRole(), requireNonNull(builtIn)).setBuiltIn(true));
    } else if (request.hasUsersFrom()) {
      response.setNext(
          page(rows, StoredKeys.USER, request.getUsersFrom(), row -> response.addUsers(user(row))));
    } else if (request.hasRolesFrom()) {
      response.setNext(
          page(rows, StoredKeys.ROLE, request.getRolesFrom(), row -> response.addRoles(role(row))));
    }
    return Answer.newBuilder().setRights(response);
  }

  private static Answer.Builder missing(Write.Reason reason) {
    return Answer.newBuilder()
        .setFailure(WriteAnswers.failure(reason, WriteAnswers.ofRights(reason)));
  }

  /** Returns the name at which the next page starts. */
  private static String page(Rows rows, Bytes kind, String start, Consumer<Row> taker) {
    RowPage page =
        Keys.page(Span.prefixed(kind).notBelow(kind.plus(Bytes.utf8(start))), false, 0).read(rows);
    page.rows().forEach(taker);
    return page.next() == null ? "" : nameIn(page.next());
  }

  private static String nameIn(Bytes key) {
    return StoredKeys.rest(key, StoredKeys.USER.size()).toString();
  }

  private static RightsResponse.User.Builder user(Row row) {
    User user = User.decode(nameIn(row.key()), row.value());
    return RightsResponse.User.newBuilder()
        .setName(user.name())
        .addAllRoles(user.roles())
        .setHasPassword(!user.passwordHash().isEmpty())
        .setCertificateUid(user.certificateUid());
  }

  private static RightsResponse.Role.Builder role(Row row) {
    String name = nameIn(row.key());
    return role(name, UserRole.BUILT_IN.getOrDefault(name, UserRole.decode(row.value())));
  }

  private static RightsResponse.Role.Builder role(String name, UserRole role) {
    var shown = RightsResponse.Role.newBuilder().setName(name);
    for (UserRole.Grant grant : role.grants()) {
      Grant.Builder wire = shown.addGrantsBuilder();
      grant.rights().stream()
          .sorted()
          .forEach(right -> wire.addRights(dev.arkdb.api.v1.Right.valueOf(right.name())));
      Span keys = grant.keys();
      if (keys.equals(StoredKeys.USERS)) {
        continue;
      }
      KeyRange range = RowCodec.range(keys);
      wire.setCollection(StoredKeys.collection(keys.from()).toString());
      if (keys.equals(Span.prefixed(keys.from()))) {
        wire.setPrefix(range.getStart());
      } else if (range.hasEnd()) {
        wire.setStart(range.getStart()).setEnd(range.getEnd());
      } else {
        wire.setStart(range.getStart());
      }
    }
    return shown;
  }
}
