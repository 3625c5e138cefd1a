package dev.arkdb.e2e.rights;

import static dev.arkdb.api.v1.Right.READ;
import static dev.arkdb.api.v1.Right.WRITE;
import static dev.arkdb.e2e.rights.SharedSet.assertDenied;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import dev.arkdb.client.Range;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.etcd.wire.AuthGrpc;
import dev.arkdb.etcd.wire.AuthRoleAddRequest;
import dev.arkdb.etcd.wire.AuthUserGrantRoleRequest;
import dev.arkdb.etcd.wire.AuthenticateRequest;
import dev.arkdb.etcd.wire.CompactionRequest;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.LeaseGrantRequest;
import dev.arkdb.etcd.wire.LeaseGrpc;
import dev.arkdb.etcd.wire.LeaseLeasesRequest;
import dev.arkdb.etcd.wire.LeaseRevokeRequest;
import dev.arkdb.etcd.wire.LeaseTimeToLiveRequest;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.TxnRequest;
import dev.arkdb.etcd.wire.WatchGrpc;
import dev.arkdb.etcd.wire.WatchRequest;
import dev.arkdb.etcd.wire.WatchResponse;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.stub.MetadataUtils;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Where etcd itself has had holes, and tokens on etcd's protocol. */
@Tag("slow")
@ParameterizedClass
@ValueSource(strings = {"primary", "secondary"})
class EtcdUsersTest {
  @RegisterExtension static final SharedSet SHARED = new SharedSet();

  @Parameter String through;
  private SharedSet.Team ours;
  private SharedSet.Team theirs;

  @BeforeEach
  void share() {
    ours = SHARED.team(through);
    ours.may("etcd", ours.name() + "/", READ, WRITE);
    theirs = SHARED.team(through);
    theirs.may("etcd", theirs.name() + "/", READ, WRITE);
    put(theirs.channel(), "key: 'B/k' value: 'secret'");
  }

  /** In the text, A and B stand for the two teams' prefixes. */
  private <T extends Message> T parse(String text, Class<T> type) {
    try {
      return TextFormat.parse(
          text.replace("'A", "'" + ours.name()).replace("'B", "'" + theirs.name()), type);
    } catch (TextFormat.ParseException e) {
      throw new AssertionError(e);
    }
  }

  private static KVGrpc.KVBlockingStub kv(Channel channel) {
    return KVGrpc.newBlockingStub(channel).withDeadlineAfter(LocalSet.PATIENCE);
  }

  private void put(Channel channel, String request) {
    kv(channel).put(parse(request, PutRequest.class));
  }

  private Channel loggedIn(Channel channel, SharedSet.Team team) {
    var request =
        AuthenticateRequest.newBuilder()
            .setName(team.name())
            .setPassword(team.name() + "'s password");
    var headers = new Metadata();
    headers.put(
        Metadata.Key.of("token", Metadata.ASCII_STRING_MARSHALLER),
        AuthGrpc.newBlockingStub(channel).authenticate(request.build()).getToken());
    return ClientInterceptors.intercept(
        channel, MetadataUtils.newAttachHeadersInterceptor(headers));
  }

  @Test
  void aWriterReadsNothingThroughItsWrites() {
    ours.may("etcd", theirs.name() + "/", WRITE);
    String never =
        "compare {key: 'A/none' target: VERSION version: 0} success {request_put {key: 'A/k'}}"
            + " failure {request_txn {success {%s}}}";

    assertDenied(() -> put(ours.channel(), "key: 'B/k' prev_kv: true"));
    assertDenied(
        () ->
            kv(ours.channel())
                .deleteRange(parse("key: 'B/k' prev_kv: true", DeleteRangeRequest.class)));
    for (String operation :
        List.of(
            "request_range {key: 'B/k'}",
            "request_put {key: 'B/k' prev_kv: true}",
            "request_delete_range {key: 'B/k' prev_kv: true}",
            "request_txn {compare {key: 'B/k'}}",
            "request_put {key: 'elsewhere'}")) {
      assertDenied(
          () -> kv(ours.channel()).txn(parse(never.formatted(operation), TxnRequest.class)));
    }
    assertDenied(
        () ->
            kv(ours.channel())
                .txn(parse("failure {request_range {key: 'B/k'}}", TxnRequest.class)));
    assertDenied(
        () ->
            kv(ours.channel())
                .range(parse("key: 'B/' range_end: 'B0' count_only: true", RangeRequest.class)));
    assertThat(SHARED.admin.collection("etcd").get(ours.name() + "/k")).isEmpty();
    assertThat(SHARED.admin.collection("etcd").get(theirs.name() + "/k").orElseThrow().text())
        .isEqualTo("secret");
  }

  @Test
  void aLeaseAndItsKeysAreTheirOwners() {
    long id =
        LeaseGrpc.newBlockingStub(theirs.channel())
            .leaseGrant(parse("TTL: 60", LeaseGrantRequest.class))
            .getID();
    put(theirs.channel(), "key: 'B/k' lease: " + id);
    LeaseGrpc.LeaseBlockingStub leases = LeaseGrpc.newBlockingStub(ours.channel());

    assertDenied(() -> put(ours.channel(), "key: 'A/k' lease: " + id));
    assertDenied(() -> leases.leaseRevoke(parse("ID: " + id, LeaseRevokeRequest.class)));
    assertDenied(
        () -> leases.leaseTimeToLive(parse("keys: true ID: " + id, LeaseTimeToLiveRequest.class)));
    assertDenied(() -> leases.leaseLeases(LeaseLeasesRequest.getDefaultInstance()));
    assertDenied(() -> kv(ours.channel()).compact(parse("revision: 1", CompactionRequest.class)));
    assertThat(
            leases
                .leaseTimeToLive(parse("ID: " + id, LeaseTimeToLiveRequest.class))
                .getGrantedTTL())
        .isEqualTo(60);
  }

  private WatchResponse create(OpenCall<WatchRequest, WatchResponse> stream, String keys) {
    return stream
        .send(parse("create_request {" + keys + "}", WatchRequest.class))
        .next()
        .orElseThrow();
  }

  @Test
  void aWatchNeedsAllItsKeysForAsLongAsItLasts() {
    ours.may("etcd", ours.name() + "-kept", READ);
    try (var stream = new OpenCall<>(ours.channel(), WatchGrpc.getWatchMethod())) {
      assertThat(create(stream, "key: 'A/' range_end: '\\0'").getCancelReason())
          .isEqualTo("rpc error: code = PermissionDenied desc = etcdserver: permission denied");
      long lost = create(stream, "key: 'A/' range_end: 'A0'").getWatchId();
      long kept = create(stream, "key: 'A-kept'").getWatchId();

      ours.users().revoke(ours.name(), "etcd", Range.prefix(ours.name() + "/"), READ);
      SHARED.admin.collection("etcd").put(ours.name() + "/late", "v");
      SHARED.admin.collection("etcd").put(ours.name() + "-kept", "v");

      assertThat(List.of(stream.next().orElseThrow(), stream.next().orElseThrow()))
          .extracting(
              WatchResponse::getWatchId, WatchResponse::getCanceled, WatchResponse::getEventsCount)
          .containsExactlyInAnyOrder(tuple(lost, true, 0), tuple(kept, false, 1));
    }
  }

  @Test
  void oneConnectionCarriesSeveralUsersAndAStreamEndsWithItsToken() {
    Channel connection = SHARED.channel(through, SHARED.authorityAlone());
    Channel asOurs = loggedIn(connection, ours);
    Channel asTheirs = loggedIn(connection, theirs);
    for (int round = 0; round < 3; round++) {
      put(asOurs, "key: 'A/k'");
      assertDenied(() -> put(asTheirs, "key: 'A/k'"));
      assertThatThrownBy(() -> put(connection, "key: 'A/k'"))
          .hasMessageContaining("user name is empty");
    }

    try (var stream = new OpenCall<>(asOurs, WatchGrpc.getWatchMethod())) {
      assertThat(create(stream, "key: 'A/k'").getCanceled()).isFalse();
      ours.users().setPassword(ours.name(), "another");
      SHARED.admin.collection("etcd").put(ours.name() + "/k", "late");

      assertThat(stream.next()).isEmpty();
      assertThat(stream.end().getCode()).isEqualTo(Status.Code.UNAVAILABLE);
    }
    assertThatThrownBy(() -> put(asOurs, "key: 'A/k'"))
        .hasMessage("UNAUTHENTICATED: etcdserver: invalid auth token");
  }

  /** A script for etcd may well call a narrow role of its own "admin". */
  @Test
  void etcdsCallsNeitherMakeNorGrantARoleOfArks() {
    ours.users().grantRole(ours.name(), "root");
    AuthGrpc.AuthBlockingStub auth = AuthGrpc.newBlockingStub(ours.channel());

    assertThatThrownBy(() -> auth.roleAdd(parse("name: 'admin'", AuthRoleAddRequest.class)))
        .hasMessageContaining("built-in");
    assertThatThrownBy(
            () ->
                auth.userGrantRole(
                    parse("user: 'B' role: 'admin'", AuthUserGrantRoleRequest.class)))
        .hasMessageContaining("built-in");
  }
}
