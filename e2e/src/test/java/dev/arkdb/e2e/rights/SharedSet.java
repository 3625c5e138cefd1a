package dev.arkdb.e2e.rights;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Right;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.NotAppliedException;
import dev.arkdb.client.Range;
import dev.arkdb.client.Tls;
import dev.arkdb.client.Users;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.e2e.process.Certificates;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Three members with TLS and auth on, for all tests of a class. Each test makes users of its own.
 */
final class SharedSet implements BeforeAllCallback, AfterAllCallback {
  final LocalSet set = new LocalSet();
  final Certificates certificates = new Certificates(set);
  private final List<ManagedChannel> channels = new ArrayList<>();
  private int teams;
  ArkClient admin;

  /**
   * A user with a certificate and a role of the same name, and a client that talks to one member.
   */
  record Team(String name, Users users, ArkClient ark, ManagedChannel channel) {
    Team may(String collection, String prefix, Right... rights) {
      users.grant(name, collection, Range.prefix(prefix), rights);
      return this;
    }
  }

  @Override
  public void beforeAll(ExtensionContext context) throws IOException {
    set.beforeEach(context);
    certificates.authority("ours");
    Path member = certificates.issue("member", "ours", "orders", "member");
    set.administerWith(certificates.issue("admin", "ours", "orders", "admin"));
    set.found(
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).flags("--tls-dir", member.toString()))
            .toList());
    admin = set.client();
    admin.users().setAuth(true);
  }

  @Override
  public void afterAll(ExtensionContext context) throws IOException {
    channels.forEach(ManagedChannel::shutdownNow);
    set.afterEach(context);
  }

  MemberProcess member(String role) {
    return role.equals("primary") ? set.primary() : set.secondaries().get(0);
  }

  /** A new one, with no rights. */
  Team team(String through) {
    String name = "team" + ++teams;
    Users users = admin.users();
    users.addRole(name);
    users.add(name, name + "'s password");
    users.grantRole(name, name);
    Tls tls = Tls.fromDirectory(certificates.issue(name, "ours", "/CN=" + name));
    return new Team(
        name,
        users,
        set.keep(ArkClient.builder(member(through).address()).discover(false).tls(tls)),
        channel(through, tls));
  }

  ManagedChannel channel(String through, Tls tls) {
    channels.add(Channels.open(Address.parse(member(through).address()), tls));
    return channels.get(channels.size() - 1);
  }

  /** For a caller with no certificate. */
  Tls authorityAlone() {
    set.cli().shell("mkdir -p nobody && cp ours.crt nobody/ca.crt").ok();
    return Tls.fromDirectory(set.scratch().resolve("nobody"));
  }

  /** Returns the message. */
  static String assertDenied(Runnable call) {
    Throwable error = catchThrowable(call::run);
    assertThat(error).as("the refusal").isNotNull();
    if (error instanceof NotAppliedException refusal) {
      assertThat(refusal.code()).as(error.getMessage()).isEqualTo(Failure.Code.DENIED);
    } else {
      assertThat(Status.fromThrowable(error).getCode())
          .as(error.getMessage())
          .isEqualTo(Status.Code.PERMISSION_DENIED);
    }
    return error.getMessage();
  }
}
