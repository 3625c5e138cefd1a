package dev.arkdb.cli.startup;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.cli.Ark;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.Options;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.daemon.server.Server;
import dev.arkdb.daemon.server.ServerOptions;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.bouncycastle.operator.OperatorCreationException;
import org.jspecify.annotations.Nullable;

/**
 * Runs a set of two on loopback, with and without TLS, so that Java can list the classes that a
 * member loads. Its one argument is a folder for the throwaway data.
 */
public final class MemberTraining {
  private static final String HOST = "127.0.0.1";
  private static final String COLLECTION = "training";
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private MemberTraining() {}

  public static void main(String[] arguments) {
    int exitCode = 1;
    try {
      Path folder = Path.of(arguments[0]);
      Ark.commandLineFor("serve").parseArgs("serve", "--dir=.", "--listen=" + HOST + ":1");
      ThrowawayCertificate.saveIn(folder);
      runSet(folder.resolve("plain"), null);
      runSet(folder.resolve("secure"), Tls.fromDirectory(folder));
      exitCode = 0;
    } catch (IOException
        | GeneralSecurityException
        | OperatorCreationException
        | RuntimeException e) {
      System.err.println("The training failed, so members start without an archive: " + e);
    } finally {
      System.exit(exitCode);
    }
  }

  private static void runSet(Path folder, @Nullable Tls tls) throws IOException {
    var servers = new ArrayList<Server>();
    var addresses = new ArrayList<Address>();
    var set = Configuration.newBuilder();
    for (String name : List.of("a", "b")) {
      Address address = freeAddress();
      addresses.add(address);
      servers.add(
          Server.start(
              new ServerOptions(
                  folder.resolve(name),
                  address,
                  address,
                  freeAddress(),
                  tls,
                  Duration.ofSeconds(3),
                  1 << 20,
                  true,
                  false)));
      var self = new MemberAdmin(address, tls, PATIENCE).localStatus().join().getSelf();
      set.addMembersBuilder()
          .setName(name)
          .setStorageId(self.getMember().getStorageId())
          .setAddress(address.toString())
          .setVoting(true)
          .setPriority(1);
    }
    var admin = new MemberAdmin(addresses.get(0), tls, PATIENCE);
    admin.found(set.build()).join();
    try (ArkClient client =
        ArkClient.builder(addresses.get(0).toString())
            .tls(tls)
            .options(Options.DEFAULT.timeout(PATIENCE))
            .build()) {
      ArkCollection collection = client.collection(COLLECTION);
      collection.put("key", "value");
      collection.get("key");
      collection.delete("key");
    }
    // One of the two forwards its call.
    addresses.forEach(address -> putByPlainGrpc(address, tls));
    admin.status().join();
    // A refusal loads most of the same classes.
    admin.stepDown("").handle((done, refusal) -> true).join();
    servers.forEach(Server::close);
  }

  private static void putByPlainGrpc(Address member, @Nullable Tls tls) {
    ManagedChannel channel = Channels.open(member, tls);
    KeyValueGrpc.newBlockingStub(channel)
        .withDeadlineAfter(PATIENCE.toSeconds(), TimeUnit.SECONDS)
        .put(
            PutRequest.newBuilder()
                .setCollection(COLLECTION)
                .setKey(ByteString.copyFromUtf8("key"))
                .build());
    channel.shutdownNow();
  }

  private static Address freeAddress() throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getAllByName(HOST)[0])) {
      return new Address(HOST, socket.getLocalPort());
    }
  }
}
