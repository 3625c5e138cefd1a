package dev.arkdb.cli.etcd;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Errors;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Range;
import dev.arkdb.client.tls.Pem;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Login;
import dev.arkdb.etcd.wire.AuthGrpc;
import dev.arkdb.etcd.wire.AuthUserListRequest;
import dev.arkdb.etcd.wire.AuthenticateRequest;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.LeaseGrpc;
import dev.arkdb.etcd.wire.LeaseLeasesRequest;
import dev.arkdb.etcd.wire.LeaseStatus;
import dev.arkdb.etcd.wire.LeaseTimeToLiveRequest;
import dev.arkdb.etcd.wire.LeaseTimeToLiveResponse;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import dev.arkdb.etcd.wire.ResponseHeader;
import io.grpc.CallOptions;
import io.grpc.ChannelCredentials;
import io.grpc.ClientCall;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.TlsChannelCredentials;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import javax.net.ssl.KeyManagerFactory;
import org.jspecify.annotations.Nullable;

/** Calls to one member of a running etcd. */
public final class EtcdConnection implements AutoCloseable {
  public static final String SCHEME = "etcd://";

  static final ByteString ZERO = ByteString.copyFrom(new byte[1]);
  private static final int MAX_PAGE_BYTES = 32 << 20;
  private static final int MAX_PAGE_KEYS = 10_000;
  private static final long PATIENCE_SECONDS = 60;

  private static final Duration PAUSE = Duration.ofMillis(500);
  private static final Metadata.Key<String> TOKEN =
      Metadata.Key.of("token", Metadata.ASCII_STRING_MARSHALLER);

  /** With this, a member that is cut off says so, and does not just fall silent. */
  private static final Metadata.Key<String> HAS_LEADER =
      Metadata.Key.of("hasleader", Metadata.ASCII_STRING_MARSHALLER);

  private final Address address;
  private final ManagedChannel channel;
  private final @Nullable Login login;
  private @Nullable String token;
  private boolean hasAnswered;

  /** The directory has the certificates. Null means plain text. */
  EtcdConnection(String url, @Nullable Path directory, @Nullable Login login) {
    this.login = login;
    if (!url.startsWith(SCHEME) || url.contains("@")) {
      throw CommandFailure.usage(
          "Give one member, as etcd://HOST:PORT. To log in, give --etcd-user, and put the password"
              + " in ETCD_PASSWORD.");
    }
    try {
      address = Address.parse(url.substring(SCHEME.length()).replaceFirst("/$", ""));
    } catch (IllegalArgumentException e) {
      throw CommandFailure.usage("Give one member, as etcd://HOST:PORT. " + e.getMessage());
    }
    ChannelCredentials tls = directory == null ? null : credentials(directory);
    channel = Channels.open(address, tls == null ? null : () -> tls);
  }

  /** Unlike Ark's own, these certificates need no role, and the server's must name its host. */
  private static ChannelCredentials credentials(Path directory) {
    Path authority = directory.resolve("ca.crt");
    Path certificate = directory.resolve("tls.crt");
    Path key = directory.resolve("tls.key");
    try {
      var tls =
          TlsChannelCredentials.newBuilder()
              .trustManager(Pem.trusting(Pem.read(authority), authority.toString()));
      if (Files.exists(certificate)) {
        List<X509Certificate> chain =
            Pem.certificates(Pem.read(certificate), certificate.toString());
        PrivateKey secret =
            Pem.privateKey(Pem.read(key), chain.get(0).getPublicKey(), key.toString());
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        store.setKeyEntry("own", secret, new char[0], chain.toArray(X509Certificate[]::new));
        KeyManagerFactory keys =
            KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(store, new char[0]);
        tls.keyManager(keys.getKeyManagers());
      }
      return tls.build();
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new CommandFailure(
          "--etcd-tls-dir needs ca.crt, and perhaps tls.crt with tls.key. "
              + Errors.explain(e).getMessage());
    }
  }

  Optional<Login> login() {
    return Optional.ofNullable(login);
  }

  long revision() {
    return header().getRevision();
  }

  /** Ark answers as an etcd too, and making a store equal to itself begins by emptying it. */
  void requireOtherThan(ArkClient ark) {
    if (header().getClusterId() == HexFormat.fromHexDigitsToLong(ark.status().getSetId())) {
      throw new CommandFailure(
          "The etcd:// address leads to this Ark set itself. Give the address of the etcd.");
    }
  }

  private ResponseHeader header() {
    return call(KVGrpc.getRangeMethod(), RangeRequest.newBuilder().setKey(ZERO).build())
        .getHeader();
  }

  long count() {
    var all = RangeRequest.newBuilder().setKey(ZERO).setRangeEnd(ZERO).setCountOnly(true);
    return call(KVGrpc.getRangeMethod(), all.build()).getCount();
  }

  /** Whether this caller may read the users and roles. */
  boolean isAdministrator() {
    try {
      ask(AuthGrpc.getUserListMethod(), AuthUserListRequest.getDefaultInstance());
      return true;
    } catch (StatusRuntimeException e) {
      if (e.getStatus().getCode() != Status.Code.PERMISSION_DENIED) {
        throw explain(e);
      }
      return false;
    }
  }

  /**
   * Shows all keys in pages of about a megabyte, each as it is when it is read, and with the range
   * that it covers.
   */
  void forEachPage(BiConsumer<Range, RangeResponse> visitor) {
    var next = RangeRequest.newBuilder().setKey(ZERO).setRangeEnd(ZERO).setLimit(16);
    for (boolean more = true; more; ) {
      RangeResponse page = page(next);
      Range range = Range.ALL.from(next.getKey());
      more = page.getMore() && page.getKvsCount() > 0;
      if (more) {
        next.setKey(page.getKvs(page.getKvsCount() - 1).getKey().concat(ZERO));
        boolean small = page.getSerializedSize() < 1 << 20;
        next.setLimit(
            small ? Math.min(2 * next.getLimit(), MAX_PAGE_KEYS) : (next.getLimit() + 1) / 2);
      }
      visitor.accept(more ? range.before(next.getKey()) : range, page);
    }
  }

  /** Asks for fewer keys until their values fit in a page. */
  private RangeResponse page(RangeRequest.Builder request) {
    while (true) {
      try {
        return ask(KVGrpc.getRangeMethod(), request.build());
      } catch (StatusRuntimeException e) {
        if (e.getStatus().getCode() != Status.Code.RESOURCE_EXHAUSTED || request.getLimit() == 1) {
          throw explain(e);
        }
        request.setLimit(Math.max(1, request.getLimit() / 8));
      }
    }
  }

  List<Long> leases() {
    return call(LeaseGrpc.getLeaseLeasesMethod(), LeaseLeasesRequest.getDefaultInstance())
        .getLeasesList()
        .stream()
        .map(LeaseStatus::getID)
        .toList();
  }

  /** Empty if the lease has ended. */
  Optional<LeaseTimeToLiveResponse> lease(long id) {
    var request = LeaseTimeToLiveRequest.newBuilder().setID(id).build();
    return Optional.of(call(LeaseGrpc.getLeaseTimeToLiveMethod(), request))
        .filter(lease -> lease.getGrantedTTL() > 0);
  }

  <Q, A> A call(MethodDescriptor<Q, A> method, Q request) {
    try {
      return ask(method, request);
    } catch (StatusRuntimeException e) {
      throw explain(e);
    }
  }

  /** Once etcd has answered, a restart or an election there is waited for, and a token renewed. */
  private <Q, A> A ask(MethodDescriptor<Q, A> method, Q request) {
    Deadline deadline = Deadline.after(PATIENCE_SECONDS, TimeUnit.SECONDS);
    for (boolean renewed = false; ; ) {
      try {
        token = token == null ? logIn(deadline) : token;
        A answer = ClientCalls.blockingUnaryCall(newCall(method, deadline), request);
        hasAnswered = true;
        return answer;
      } catch (StatusRuntimeException e) {
        boolean tokenEnded =
            e.getStatus().getCode() == Status.Code.UNAUTHENTICATED
                || said(e).contains("revision of auth store is old");
        if (tokenEnded && login != null && !renewed) {
          renewed = true;
          token = null;
        } else if (e.getStatus().getCode() == Status.Code.UNAVAILABLE
            && hasAnswered
            && !deadline.isExpired()) {
          Uninterruptibles.sleepUninterruptibly(PAUSE);
          channel.resetConnectBackoff();
        } else {
          throw e;
        }
      }
    }
  }

  /** The token, which is empty if none is needed. */
  private String logIn(Deadline deadline) {
    if (login == null) {
      return "";
    }
    var request =
        AuthenticateRequest.newBuilder().setName(login.user()).setPassword(login.password());
    try {
      return ClientCalls.blockingUnaryCall(
              newCall(AuthGrpc.getAuthenticateMethod(), deadline), request.build())
          .getToken();
    } catch (StatusRuntimeException e) {
      if (said(e).contains("authentication is not enabled")) {
        return "";
      }
      throw e;
    }
  }

  /** For a stream. */
  <Q, A> ClientCall<Q, A> newCall(MethodDescriptor<Q, A> method) {
    return newCall(method, null);
  }

  private <Q, A> ClientCall<Q, A> newCall(MethodDescriptor<Q, A> method, @Nullable Deadline end) {
    var headers = new Metadata();
    headers.put(HAS_LEADER, "true");
    if (token != null && !token.isEmpty()) {
      headers.put(TOKEN, token);
    }
    CallOptions options =
        CallOptions.DEFAULT.withDeadline(end).withMaxInboundMessageSize(MAX_PAGE_BYTES);
    return MetadataUtils.newAttachHeadersInterceptor(headers)
        .interceptCall(method, options, channel);
  }

  private static String said(StatusRuntimeException error) {
    return Objects.toString(error.getStatus().getDescription(), "").lines().findFirst().orElse("");
  }

  private CommandFailure explain(StatusRuntimeException error) {
    String said = said(error);
    if (!said.startsWith("etcdserver: ")) {
      return new CommandFailure(
          "No etcd answered at %s. Check the address. If it uses TLS, give --etcd-tls-dir, and a host name that its certificate has."
              .formatted(address));
    }
    String cure =
        switch (error.getStatus().getCode()) {
          case INVALID_ARGUMENT, PERMISSION_DENIED, UNAUTHENTICATED ->
              "Give --etcd-user root, with its password in ETCD_PASSWORD, or root's certificate.";
          default -> "Try again, or ask another of its members.";
        };
    return refusal(said, cure);
  }

  CommandFailure refusal(String said, String cure) {
    return new CommandFailure(
        "The etcd at %s said \"%s\". %s".formatted(address, Table.printable(said), cure));
  }

  @Override
  public void close() {
    channel.shutdownNow();
  }
}
