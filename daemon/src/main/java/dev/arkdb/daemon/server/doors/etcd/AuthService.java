package dev.arkdb.daemon.server.doors.etcd;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.google.common.io.BaseEncoding;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.LoginRequest;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.RightsChange;
import dev.arkdb.api.v1.RightsRequest;
import dev.arkdb.api.v1.RightsResponse;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.UserRole;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.etcd.wire.AuthChanged;
import dev.arkdb.etcd.wire.AuthGrpc;
import dev.arkdb.etcd.wire.AuthRoleAddRequest;
import dev.arkdb.etcd.wire.AuthRoleGetRequest;
import dev.arkdb.etcd.wire.AuthRoleGetResponse;
import dev.arkdb.etcd.wire.AuthRoleGrantPermissionRequest;
import dev.arkdb.etcd.wire.AuthRoleListResponse;
import dev.arkdb.etcd.wire.AuthStatusResponse;
import dev.arkdb.etcd.wire.AuthUserAddRequest;
import dev.arkdb.etcd.wire.AuthUserGetRequest;
import dev.arkdb.etcd.wire.AuthUserGetResponse;
import dev.arkdb.etcd.wire.AuthUserListResponse;
import dev.arkdb.etcd.wire.AuthenticateRequest;
import dev.arkdb.etcd.wire.AuthenticateResponse;
import dev.arkdb.etcd.wire.ResponseHeader;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** etcd's service Auth. Its users and roles are the set's own. */
final class AuthService {
  private static final String ROOT = UserRole.ROOT;
  private static final Status NO_ROOT =
      EtcdError.of(Status.FAILED_PRECONDITION, "root user does not exist");
  private static final Status ROOT_LACKS_ROLE =
      EtcdError.of(Status.FAILED_PRECONDITION, "root user does not have root role");
  private static final Status ROLE_EMPTY =
      EtcdError.of(Status.INVALID_ARGUMENT, "role name is empty");
  private static final Status NO_PERMISSION =
      EtcdError.of(Status.INVALID_ARGUMENT, "permission not given");

  /** A script for etcd that uses such a name means a narrow role of its own by it. */
  private static final Status BUILT_IN =
      Status.FAILED_PRECONDITION.withDescription(
          "That is the name of one of Ark's built-in roles, which reach every collection. Choose"
              + " another name, or grant it with `ark user grant`.");

  private AuthService() {}

  static ServerServiceDefinition bind(Binder binder) {
    return binder
        .open(AuthGrpc.getAuthenticateMethod(), AuthService::authenticate)
        .open(AuthGrpc.getAuthStatusMethod(), (call, request) -> status(call))
        .unary(AuthGrpc.getAuthEnableMethod(), (call, request) -> enable(call))
        .unary(
            AuthGrpc.getAuthDisableMethod(),
            (call, request) -> change(call, edit -> edit.setAuth(false)))
        .unary(AuthGrpc.getUserAddMethod(), AuthService::addUser)
        .unary(AuthGrpc.getUserGetMethod(), AuthService::getUser)
        .unary(AuthGrpc.getUserListMethod(), (call, request) -> listUsers(call))
        .unary(
            AuthGrpc.getUserDeleteMethod(),
            (call, request) ->
                sparingRoot(
                    call,
                    request.getName().equals(ROOT),
                    edit -> edit.setRemoveUser(request.getName())))
        .unary(
            AuthGrpc.getUserChangePasswordMethod(),
            (call, request) ->
                change(
                    call,
                    edit ->
                        edit.setSetPassword(
                            account(
                                request.getName(),
                                request.getPassword(),
                                request.getHashedPassword()))))
        .unary(
            AuthGrpc.getUserGrantRoleMethod(),
            (call, request) ->
                change(
                    call,
                    edit ->
                        edit.setGrantRole(
                            membership(request.getUser(), ownRole(request.getRole())))))
        .unary(
            AuthGrpc.getUserRevokeRoleMethod(),
            (call, request) ->
                sparingRoot(
                    call,
                    request.getName().equals(ROOT) && request.getRole().equals(ROOT),
                    edit -> edit.setRevokeRole(membership(request.getName(), request.getRole()))))
        .unary(AuthGrpc.getRoleAddMethod(), AuthService::addRole)
        .unary(AuthGrpc.getRoleGetMethod(), AuthService::getRole)
        .unary(AuthGrpc.getRoleListMethod(), (call, request) -> listRoles(call))
        .unary(
            AuthGrpc.getRoleDeleteMethod(),
            (call, request) ->
                sparingRoot(
                    call,
                    request.getRole().equals(ROOT),
                    edit -> edit.setRemoveRole(request.getRole())))
        .unary(AuthGrpc.getRoleGrantPermissionMethod(), AuthService::grant)
        .unary(
            AuthGrpc.getRoleRevokePermissionMethod(),
            (call, request) ->
                change(
                    call,
                    edit ->
                        edit.setEditRole(
                            EtcdGrants.revoking(
                                request.getRole(), request.getKey(), request.getRangeEnd()))))
        .build();
  }

  /** As in etcd, a caller without the right hears that first, whatever else is wrong. */
  private static CompletableFuture<AuthChanged.Builder> change(
      Exchange call, UnaryOperator<RightsChange.Builder> edit) {
    return call.data
        .session
        .require(Need.ADMINISTRATOR)
        .thenCompose(
            allowed -> {
              var operation =
                  Operation.newBuilder().setChangeRights(edit.apply(RightsChange.newBuilder()));
              return call.data.session.call(
                  Call.newBuilder().setWrite(WriteRequest.newBuilder().addOperations(operation)));
            })
        .thenCompose(done -> header(call))
        .thenApply(AuthChanged.newBuilder()::setHeader);
  }

  /** Users can be managed while the collection has no history, and so no revision. */
  private static CompletableFuture<ResponseHeader> header(Exchange call) {
    return call.data.header(false).exceptionally(error -> call.header(0));
  }

  private static CompletableFuture<RightsResponse> read(
      Exchange call, RightsRequest.Builder request) {
    return call.data
        .session
        .call(Call.newBuilder().setRights(request))
        .thenApply(Answer::getRights);
  }

  /** Reads, and has the answer worded with a header. */
  private static <A> CompletableFuture<A> read(
      Exchange call,
      RightsRequest.Builder request,
      BiFunction<RightsResponse, ResponseHeader, A> wording) {
    return read(call, request)
        .thenCompose(rights -> header(call).thenApply(header -> wording.apply(rights, header)));
  }

  private static CompletableFuture<AuthenticateResponse.Builder> authenticate(
      Exchange call, AuthenticateRequest request) {
    var login =
        LoginRequest.newBuilder().setUser(request.getName()).setPassword(request.getPassword());
    return call.data
        .session
        .call(Call.newBuilder().setLogin(login))
        .thenCompose(
            answer ->
                header(call)
                    .thenApply(
                        AuthenticateResponse.newBuilder().setToken(answer.getLogin().getToken())
                            ::setHeader));
  }

  private static CompletableFuture<AuthStatusResponse.Builder> status(Exchange call) {
    return read(
        call,
        RightsRequest.newBuilder(),
        (rights, header) ->
            AuthStatusResponse.newBuilder()
                .setHeader(header)
                .setEnabled(rights.getAuth())
                .setAuthRevision(rights.getRevision()));
  }

  /**
   * Ark takes any administrator, but etcd's tools make the role root when they hear that it is
   * missing.
   */
  private static CompletableFuture<AuthChanged.Builder> enable(Exchange call) {
    return read(call, RightsRequest.newBuilder().setUsersFrom(ROOT))
        .thenCompose(
            rights -> {
              if (!rights.getAuth()) {
                EtcdError.unless(
                    rights.getUsersCount() > 0 && rights.getUsers(0).getName().equals(ROOT),
                    NO_ROOT);
                EtcdError.unless(rights.getUsers(0).getRolesList().contains(ROOT), ROOT_LACKS_ROLE);
              }
              return change(call, edit -> edit.setAuth(true));
            });
  }

  /** While auth is on, etcd keeps root, however many other administrators there are. */
  private static CompletableFuture<AuthChanged.Builder> sparingRoot(
      Exchange call, boolean harmsRoot, UnaryOperator<RightsChange.Builder> edit) {
    return (harmsRoot
            ? read(call, RightsRequest.newBuilder()).thenApply(RightsResponse::getAuth)
            : completedFuture(false))
        .thenCompose(
            refused ->
                change(
                    call,
                    builder -> {
                      EtcdError.unless(!refused, EtcdError.INVALID_AUTH);
                      return edit.apply(builder);
                    }));
  }

  private static CompletableFuture<AuthChanged.Builder> addUser(
      Exchange call, AuthUserAddRequest request) {
    return change(
        call,
        edit -> {
          EtcdError.unless(!request.getName().isEmpty(), EtcdError.USER_EMPTY);
          return edit.setAddUser(
              request.getOptions().getNoPassword()
                  ? account(request.getName(), "", "")
                  : account(request.getName(), request.getPassword(), request.getHashedPassword()));
        });
  }

  /** A hash comes in Base64. */
  private static RightsChange.Account.Builder account(String user, String password, String hash) {
    var account = RightsChange.Account.newBuilder().setUser(user);
    if (!password.isEmpty()) {
      return account.setPassword(password);
    }
    EtcdError.unless(BaseEncoding.base64().canDecode(hash), EtcdError.INVALID_AUTH);
    return hash.isEmpty()
        ? account
        : account.setPasswordHash(new String(BaseEncoding.base64().decode(hash), UTF_8));
  }

  private static RightsChange.Membership.Builder membership(String user, String role) {
    return RightsChange.Membership.newBuilder().setUser(user).setRole(role);
  }

  private static String ownRole(String role) {
    EtcdError.unless(role.equals(ROOT) || !UserRole.BUILT_IN.containsKey(role), BUILT_IN);
    return role;
  }

  private static CompletableFuture<AuthChanged.Builder> addRole(
      Exchange call, AuthRoleAddRequest request) {
    return change(
        call,
        edit -> {
          EtcdError.unless(!request.getName().isEmpty(), ROLE_EMPTY);
          return edit.setAddRole(ownRole(request.getName()));
        });
  }

  private static CompletableFuture<AuthChanged.Builder> grant(
      Exchange call, AuthRoleGrantPermissionRequest request) {
    return change(
        call,
        edit -> {
          EtcdError.unless(request.hasPerm(), NO_PERMISSION);
          return edit.setEditRole(EtcdGrants.granting(request.getName(), request.getPerm()));
        });
  }

  private static CompletableFuture<AuthUserGetResponse.Builder> getUser(
      Exchange call, AuthUserGetRequest request) {
    return read(
        call,
        RightsRequest.newBuilder().setUser(request.getName()),
        (rights, header) ->
            AuthUserGetResponse.newBuilder()
                .setHeader(header)
                .addAllRoles(rights.getUsers(0).getRolesList()));
  }

  private static CompletableFuture<AuthRoleGetResponse.Builder> getRole(
      Exchange call, AuthRoleGetRequest request) {
    return read(
        call,
        RightsRequest.newBuilder().setRole(request.getRole()),
        (rights, header) -> {
          RightsResponse.Role role = rights.getRoles(0);
          EtcdError.unless(
              !role.getBuiltIn() || !role.getName().equals(ROOT), EtcdError.ROLE_NOT_FOUND);
          return AuthRoleGetResponse.newBuilder().setHeader(header).addAllPerm(EtcdGrants.of(role));
        });
  }

  private static CompletableFuture<AuthUserListResponse.Builder> listUsers(Exchange call) {
    var response = AuthUserListResponse.newBuilder();
    return pages(
            call,
            RightsRequest.Builder::setUsersFrom,
            page -> page.getUsersList().forEach(user -> response.addUsers(user.getName())))
        .thenApply(response::setHeader);
  }

  private static CompletableFuture<AuthRoleListResponse.Builder> listRoles(Exchange call) {
    var response = AuthRoleListResponse.newBuilder();
    return pages(
            call,
            RightsRequest.Builder::setRolesFrom,
            page -> page.getRolesList().forEach(role -> response.addRoles(role.getName())))
        .thenApply(response::setHeader);
  }

  private static CompletableFuture<ResponseHeader> pages(
      Exchange call,
      BiFunction<RightsRequest.Builder, String, RightsRequest.Builder> from,
      Consumer<RightsResponse> taker) {
    // No name is below a space.
    return Loops.until(
            String::isEmpty,
            " ",
            start ->
                read(call, from.apply(RightsRequest.newBuilder(), start))
                    .thenApply(
                        page -> {
                          taker.accept(page);
                          return page.getNext();
                        }))
        .thenCompose(done -> header(call));
  }
}
