package dev.arkdb.bench.systems;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.NamedWriteConcern;
import dev.arkdb.api.v1.Role;
import dev.arkdb.bench.load.BatchDriver;
import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Wait;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.AsyncCollection;
import dev.arkdb.client.Item;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.Options;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.testkit.Relay;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Ark with its default settings. Each member is a site of its own. */
public class ArkCluster extends Cluster {
  private static final Duration POLL = Duration.ofMillis(50);

  private final List<Integer> ports = freePorts();
  private final List<Integer> advertised;
  private final List<Relay> relays = new ArrayList<>();
  private final @Nullable Tls tls;

  /** Members reach each other through relays that add {@code roundTrip}, unless that is zero. */
  public ArkCluster(Setup setup, Duration roundTrip) {
    super(setup, "ark");
    tls = setup.certificates() == null ? null : Tls.fromDirectory(setup.certificates());
    advertised = roundTrip.isZero() ? ports : freePorts();
    for (int member = 0; !roundTrip.isZero() && member < ports.size(); member++) {
      relays.add(
          new Relay(HOST, advertised.get(member), ports.get(member), roundTrip.dividedBy(2)));
    }
  }

  @Override
  List<String> command(int member) {
    var command = new ArrayList<>(List.of(setup.ark().toString(), "serve", "--exit-with-parent"));
    command.add("--dir=" + dataOf(member));
    command.add("--listen=" + address(member));
    command.add("--advertise=" + HOST + ":" + advertised.get(member));
    if (tls != null) {
      command.add("--tls-dir=" + setup.certificates());
    }
    return command;
  }

  @Override
  void found() {
    var set = Configuration.newBuilder();
    for (int i = 0; i < ports.size(); i++) {
      int member = i;
      Wait.until(
          "Ark to listen",
          POLL,
          () -> {
            requireAlive();
            return self(member).isPresent();
          });
      set.addMembers(
          Member.newBuilder()
              .setName("m" + member)
              .setStorageId(self(member).orElseThrow().getMember().getStorageId())
              .setAddress(HOST + ":" + advertised.get(member))
              .putTags("site", "site" + member)
              .setVoting(true)
              .setPriority(1));
    }
    set.addWriteConcerns(NamedWriteConcern.newBuilder().setName("two-sites").putTags("site", 2));
    set.addWriteConcerns(NamedWriteConcern.newBuilder().setName("three-sites").putTags("site", 3));
    Wait.result("the set to be founded", admin(0).found(set.build()));
  }

  @Override
  State state(int member) {
    return switch (self(member).map(MemberStatus::getRole).orElse(Role.UNREACHABLE)) {
      case PRIMARY -> State.LEADER;
      case SECONDARY -> State.FOLLOWER;
      default -> State.NOT_SERVING;
    };
  }

  @Override
  Driver connectTo(int member) {
    return driver(ArkClient.builder(address(member).toString()));
  }

  /** A client in the primary's site. */
  public Driver connectWith(String writeConcern) {
    return driver(
        ArkClient.builder(address(leader()).toString())
            .discover(false)
            .options(Options.DEFAULT.writeConcern(writeConcern)));
  }

  @Override
  public Driver connectForFailover() {
    leader();
    return driver(ArkClient.builder(endpoints()));
  }

  @Override
  public BatchDriver connectUnary() {
    return new ArkUnaryDriver(primary(), setup);
  }

  public Address primary() {
    return address(leader());
  }

  public String endpoints() {
    return ports.stream().map(port -> HOST + ":" + port).collect(Collectors.joining(","));
  }

  @Override
  public void close() {
    super.close();
    relays.forEach(Relay::close);
  }

  final Address address(int member) {
    return new Address(HOST, ports.get(member));
  }

  private MemberAdmin admin(int member) {
    return new MemberAdmin(address(member), tls, Duration.ofSeconds(10));
  }

  private Optional<MemberStatus> self(int member) {
    return admin(member)
        .localStatus()
        .thenApply(status -> Optional.of(status.getSelf()))
        .exceptionally(down -> Optional.empty())
        .join();
  }

  public Driver driver(ArkClient.Builder builder) {
    ArkClient client = builder.tls(tls).build();
    AsyncCollection collection = client.collection("bench").async();
    return new Driver() {
      @Override
      public CompletableFuture<?> put(String key, byte[] value, boolean first) {
        return collection.put(ByteString.copyFromUtf8(key), ByteString.copyFrom(value));
      }

      @Override
      public CompletableFuture<byte[]> get(String key) {
        return collection
            .get(key)
            .thenApply(item -> item.map(Item::value).orElse(ByteString.EMPTY).toByteArray());
      }

      @Override
      public void close() {
        client.close();
      }
    };
  }
}
