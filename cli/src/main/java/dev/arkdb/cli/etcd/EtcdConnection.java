package dev.arkdb.cli.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Errors;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.tls.Pem;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.LeaseGrpc;
import dev.arkdb.etcd.wire.LeaseLeasesRequest;
import dev.arkdb.etcd.wire.LeaseStatus;
import dev.arkdb.etcd.wire.LeaseTimeToLiveRequest;
import dev.arkdb.etcd.wire.LeaseTimeToLiveResponse;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import io.grpc.CallOptions;
import io.grpc.ChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.TlsChannelCredentials;
import io.grpc.stub.ClientCalls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.net.ssl.KeyManagerFactory;
import org.jspecify.annotations.Nullable;

/** Reads a running etcd, and never writes to it. */
public final class EtcdSource implements AutoCloseable {
  public static final String SCHEME = "etcd://";

  private static final ByteString ZERO = ByteString.copyFrom(new byte[1]);
  private static final int MAX_PAGE_BYTES = 32 << 20;
  private static final int MAX_PAGE_KEYS = 10_000;
  private static final long PATIENCE_SECONDS = 60;

  private final Address address;
  private final ManagedChannel channel;

  /** The directory has the certificates. Null means plain text. */
  public EtcdSource(String url, @Nullable Path directory) {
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

  long revision() {
    return call(KVGrpc.getRangeMethod(), RangeRequest.newBuilder().setKey(ZERO).build())
        .getHeader()
        .getRevision();
  }

  /** Shows every key of a revision, in pages of about a megabyte. */
  void forEachPage(long revision, Consumer<List<KeyValue>> visitor) {
    var next =
        RangeRequest.newBuilder().setKey(ZERO).setRangeEnd(ZERO).setRevision(revision).setLimit(16);
    for (boolean more = true; more; ) {
      RangeResponse page = page(next);
      visitor.accept(page.getKvsList());
      more = page.getMore() && page.getKvsCount() > 0;
      if (more) {
        next.setKey(page.getKvs(page.getKvsCount() - 1).getKey().concat(ZERO));
        boolean small = page.getSerializedSize() < 1 << 20;
        next.setLimit(
            small ? Math.min(2 * next.getLimit(), MAX_PAGE_KEYS) : (next.getLimit() + 1) / 2);
      }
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

  Optional<KeyValue> get(ByteString key, long revision) {
    return call(
            KVGrpc.getRangeMethod(),
            RangeRequest.newBuilder().setKey(key).setRevision(revision).build())
        .getKvsList()
        .stream()
        .findFirst();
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
    var request = LeaseTimeToLiveRequest.newBuilder().setID(id).setKeys(true).build();
    return Optional.of(call(LeaseGrpc.getLeaseTimeToLiveMethod(), request))
        .filter(lease -> lease.getTTL() >= 0);
  }

  private <Q, A> A call(MethodDescriptor<Q, A> method, Q request) {
    try {
      return ask(method, request);
    } catch (StatusRuntimeException e) {
      throw explain(e);
    }
  }

  private <Q, A> A ask(MethodDescriptor<Q, A> method, Q request) {
    CallOptions options =
        CallOptions.DEFAULT
            .withDeadlineAfter(PATIENCE_SECONDS, TimeUnit.SECONDS)
            .withMaxInboundMessageSize(MAX_PAGE_BYTES);
    return ClientCalls.blockingUnaryCall(channel, method, options, request);
  }

  private CommandFailure explain(StatusRuntimeException error) {
    String said =
        Objects.toString(error.getStatus().getDescription(), "").lines().findFirst().orElse("");
    if (!said.startsWith("etcdserver: ")) {
      return new CommandFailure(
          "No etcd answered at %s. Check the address. If it uses TLS, give --etcd-tls-dir, and a host name that its certificate has."
              .formatted(address));
    }
    String cure =
        switch (error.getStatus().getCode()) {
          case OUT_OF_RANGE -> "Turn its compaction off for the import.";
          case INVALID_ARGUMENT, PERMISSION_DENIED, UNAUTHENTICATED ->
              "Give --etcd-tls-dir a certificate whose user may read every key.";
          default -> "Try again, or ask another of its members.";
        };
    return new CommandFailure(
        "The etcd at %s said \"%s\". %s".formatted(address, Table.printable(said), cure));
  }

  @Override
  public void close() {
    channel.shutdownNow();
  }
}
