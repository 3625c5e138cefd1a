package dev.arkdb.client;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.LogRequest;
import dev.arkdb.api.v1.LogResponse;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.client.routing.Router;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Login;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a replica set. It finds the primary, follows it through failovers, and sends a
 * write again until it has an answer, in such a way that the write takes effect once. Make one, and
 * share it among all threads: their calls travel in common batches.
 *
 * <pre>{@code
 * try (ArkClient ark = ArkClient.connect("127.0.0.1:7400")) {
 *   ArkCollection colours = ark.collection("colours");
 *   colours.put("sky", "blue");
 *   String sky = colours.get("sky").orElseThrow().text();
 * }
 * }</pre>
 *
 * <p>A call that fails throws {@link NotAppliedException} or {@link OutcomeUnknownException}.
 */
public final class ArkClient implements AutoCloseable {
  private final Router router;
  private final Options options;
  private final Leases leases;

  private ArkClient(Builder builder) {
    this.router =
        new Router(
            builder.endpoints,
            builder.discover,
            builder.tls,
            builder.login,
            builder.options.settings,
            Futures::exceptionOf);
    this.options = builder.options;
    this.leases = new Leases(router, options);
  }

  /** A client in plain text, with the default options. See {@link #builder(String)}. */
  public static ArkClient connect(String endpoints) {
    return builder(endpoints).build();
  }

  /**
   * Begins a client.
   *
   * @param endpoints HOST:PORT of one or more members, or of a Service, with commas between them
   */
  public static Builder builder(String endpoints) {
    return builder(Address.parseList(endpoints));
  }

  public static Builder builder(List<Address> endpoints) {
    return new Builder(endpoints);
  }

  /** A collection exists as soon as it has a key. This makes no call. */
  public ArkCollection collection(String name) {
    return new ArkCollection(router, requireNonNull(name), options);
  }

  /** Applies a batch, whole or not at all. */
  public BatchResult write(Batch batch) {
    return write(batch, options);
  }

  public BatchResult write(Batch batch, Options options) {
    return Futures.await(AsyncCollection.write(router, batch::toRequest, options, true), true);
  }

  /** As {@link #write(Batch)}. See {@link AsyncCollection} for where the future completes. */
  public CompletableFuture<BatchResult> writeAsync(Batch batch) {
    return writeAsync(batch, options);
  }

  public CompletableFuture<BatchResult> writeAsync(Batch batch, Options options) {
    return AsyncCollection.write(router, batch::toRequest, options, false);
  }

  /** Applies one of its branches. {@link BatchResult#succeeded} says which. */
  public BatchResult write(Transaction transaction) {
    return write(transaction, options);
  }

  public BatchResult write(Transaction transaction, Options options) {
    return Futures.await(
        AsyncCollection.write(router, transaction::toRequest, options, true), true);
  }

  public CompletableFuture<BatchResult> writeAsync(Transaction transaction, Options options) {
    return AsyncCollection.write(router, transaction::toRequest, options, false);
  }

  /**
   * Reads, decides and writes as one step. If another write changes a key that the work read, it
   * runs again, so it must have no other effects.
   *
   * @throws ConditionFailedException if that goes on for the whole timeout
   */
  public <T> T transact(Function<Attempt, T> work) {
    return Attempt.repeat(this, options, work);
  }

  public Leases leases() {
    return leases;
  }

  /** The set's users and roles. This makes no call. */
  public Users users() {
    return new Users(router, options);
  }

  /**
   * One page of who changed what. For the next, repeat the request with the page's next and end.
   */
  public LogResponse log(LogRequest request) {
    Call call = Call.newBuilder().setLog(request).build();
    return Futures.await(router.submit(() -> call, options.settings, true), false).getLog();
  }

  /**
   * Waits its turn for a lock, for as long as that takes. An interrupt ends the wait.
   *
   * @param timeToLive how long the lock outlasts a holder that dies
   */
  public Lock lock(String name, Duration timeToLive) {
    return Lock.acquire(this, name, ByteString.EMPTY, timeToLive, null).orElseThrow();
  }

  /** As {@link #lock}, but gives up its place after so long. Zero takes only a free lock. */
  public Optional<Lock> tryLock(String name, Duration timeToLive, Duration patience) {
    return Lock.acquire(this, name, ByteString.EMPTY, timeToLive, patience);
  }

  /** This makes no call. */
  public Election election(String name) {
    return new Election(this, name);
  }

  /** The collections that have keys or settings, by name, as of one moment. */
  public List<CollectionInfo> collections() {
    return Listing.collections(router, options);
  }

  /** As {@link #collections}, each with its size at that moment. The member reads every key. */
  public Map<CollectionInfo, Size> collectionSizes() {
    return Listing.sizes(router, options);
  }

  /** The set as its primary sees it, or as some member does if there is no primary. */
  public SetStatus status() {
    Call call = Call.newBuilder().setStatus(StatusRequest.getDefaultInstance()).build();
    return Futures.await(router.submit(() -> call, options.settings, true), false).getStatus();
  }

  /** The options that calls have unless they are given others. */
  public Options options() {
    return options;
  }

  /** Fails the calls and watches that are still open, and frees the connections. */
  @Override
  public void close() {
    router.close();
  }

  /** The settings of a client. */
  public static final class Builder {
    private final List<Address> endpoints;
    private @Nullable Tls tls;
    private @Nullable Login login;
    private Options options = Options.DEFAULT;
    private boolean discover = true;

    private Builder(List<Address> endpoints) {
      if (endpoints.isEmpty()) {
        throw new IllegalArgumentException("A client needs the address of at least one member.");
      }
      this.endpoints = List.copyOf(endpoints);
    }

    /** Certificates for mutual TLS, or null for plain text. */
    public Builder tls(@Nullable Tls tls) {
      this.tls = tls;
      return this;
    }

    /**
     * Makes the calls this user's. The client logs in, and does so again whenever its token has
     * ended. While auth is off, the password is ignored.
     */
    public Builder login(String user, String password) {
      login = new Login(requireNonNull(user), requireNonNull(password));
      return this;
    }

    public Builder options(Options options) {
      this.options = requireNonNull(options);
      return this;
    }

    /**
     * Whether to connect to the addresses that the members advertise, as well as to the endpoints.
     * True by default. Without it, the endpoints forward to the primary.
     */
    public Builder discover(boolean discover) {
      this.discover = discover;
      return this;
    }

    /** Returns at once. The first call waits for a connection. */
    public ArkClient build() {
      return new ArkClient(this);
    }
  }
}
