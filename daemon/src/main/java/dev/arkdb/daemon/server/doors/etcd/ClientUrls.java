package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.security.cert.CertificateParsingException;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The addresses that a client is told to dial. etcd's clients replace their own with these, and
 * check them against the certificate. The members' own addresses may be of a network that the
 * client cannot reach, so the name that it has dialled decides.
 */
final class ClientUrls {
  /** The kinds of a certificate's alternative names that are DNS names and IP addresses. */
  private static final Set<Object> HOST_KINDS = Set.of(2, 7);

  private static final int PATIENCE_SECONDS = 2;

  /** A lookup may take long, and its thread ends when it is idle. */
  private final ThreadPoolExecutor lookups =
      new ThreadPoolExecutor(
          0,
          1,
          10,
          SECONDS,
          new ArrayBlockingQueue<>(1_000),
          new DefaultThreadFactory("ark-names", true),
          new ThreadPoolExecutor.DiscardPolicy());

  private final @Nullable Tls tls;

  ClientUrls(@Nullable Tls tls) {
    this.tls = tls;
  }

  String url(Object address) {
    return (tls == null ? "http://" : "https://") + address;
  }

  /**
   * One address for each member. The future may complete on another thread.
   *
   * @param own this member's among them, whose certificate stands for those of the others
   */
  CompletableFuture<List<Address>> choose(
      List<Address> members, @Nullable Address own, @Nullable String authority) {
    Address dialled = parse(authority);
    if (dialled == null || own == null || (tls == null && members.contains(dialled))) {
      return CompletableFuture.completedFuture(members);
    }
    List<Address> same = Collections.nCopies(members.size(), dialled);
    return CompletableFuture.supplyAsync(
            () ->
                members.stream().anyMatch(member -> leadsTo(dialled, member))
                    ? named(members, own, dialled)
                    : same,
            lookups)
        .completeOnTimeout(same, PATIENCE_SECONDS, SECONDS);
  }

  /** For a client that reaches the members directly. */
  private List<Address> named(List<Address> members, Address own, Address dialled) {
    List<String> names = certifiedNames();
    if (tls == null || names.stream().anyMatch(name -> covers(name, own.host()))) {
      return members;
    }
    return members.stream()
        .map(
            member ->
                Stream.concat(Stream.of(dialled.host()), names.stream())
                    .flatMap(name -> Stream.ofNullable(parse(name + ":" + member.port())))
                    .filter(alias -> leadsTo(alias, member))
                    .findFirst()
                    .orElse(dialled))
        .toList();
  }

  private List<String> certifiedNames() {
    try {
      Collection<List<?>> names =
          tls == null ? null : tls.identity().chain().get(0).getSubjectAlternativeNames();
      return Stream.ofNullable(names)
          .flatMap(Collection::stream)
          .filter(name -> HOST_KINDS.contains(name.get(0)))
          .map(name -> String.valueOf(name.get(1)))
          .toList();
    } catch (CertificateParsingException e) {
      return List.of();
    }
  }

  private static boolean covers(String name, String host) {
    if (InetAddresses.isInetAddress(name) && InetAddresses.isInetAddress(host)) {
      return InetAddresses.forString(name).equals(InetAddresses.forString(host));
    }
    return name.equalsIgnoreCase(name.startsWith("*") ? host.replaceFirst("^[^.]+", "*") : host);
  }

  private static boolean leadsTo(Address alias, Address member) {
    try {
      return alias.port() == member.port()
          && (alias.equals(member)
              || !Collections.disjoint(
                  List.of(InetAddress.getAllByName(alias.host())),
                  List.of(InetAddress.getAllByName(member.host()))));
    } catch (UnknownHostException e) {
      return false;
    }
  }

  /** Null if it is no address. Old clients send other text, or a host without its port. */
  private static @Nullable Address parse(@Nullable String authority) {
    try {
      HostAndPort parts = authority == null ? null : HostAndPort.fromString(authority);
      return parts == null || !parts.hasPort()
          ? null
          : new Address(parts.getHost(), parts.getPort());
    } catch (IllegalArgumentException e) {
      return null;
    }
  }
}
