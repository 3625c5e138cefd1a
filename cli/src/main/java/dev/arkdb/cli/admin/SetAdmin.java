package dev.arkdb.cli.admin;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Errors;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.MemberAdmin;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Login;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Administers a set through whichever of its members answers. */
final class SetAdmin {

  private final List<Address> endpoints;
  private final @Nullable Tls tls;
  private final @Nullable Login login;
  private final Duration timeout;
  private List<Address> learned = List.of();
  private String setId = "";
  private Address via;

  private record Reply(Address from, @Nullable SetStatus status, String trouble, boolean denied) {}

  SetAdmin(SetOptions set) {
    this(set.endpoints(), set);
  }

  SetAdmin(List<Address> endpoints, SetOptions calls) {
    this.endpoints = endpoints;
    tls = calls.tls();
    login = calls.login();
    timeout = calls.timeout();
    this.via = endpoints.get(0);
  }

  static <T> T await(CompletableFuture<T> call) {
    try {
      return call.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof ArkException failure ? failure : e;
    }
  }

  List<Address> endpoints() {
    return endpoints;
  }

  Duration timeout() {
    return timeout;
  }

  MemberAdmin member(Address address) {
    return new MemberAdmin(address, tls, login, timeout);
  }

  /** The member that gave the latest status. */
  MemberAdmin answering() {
    return member(via);
  }

  /** One member's own view. It waits for a member that is still starting. */
  SetStatus localStatus(Address address) {
    var patience = new Patience(timeout);
    while (true) {
      try {
        return await(member(address).localStatus());
      } catch (ArkException e) {
        if (e.code() != Failure.Code.UNAVAILABLE || !patience.remains()) {
          throw e;
        }
      }
    }
  }

  /** The primary's view if any member can give it, or else the most advanced view there is. */
  SetStatus status() {
    var patience = new Patience(timeout);
    while (true) {
      List<Reply> replies = ask();
      Optional<Reply> best =
          replies.stream()
              .filter(reply -> reply.status != null)
              .max(Comparator.comparingLong(SetAdmin::rank));
      if (best.isPresent()) {
        return adopt(best.get().from, requireNonNull(best.get().status));
      } else if (replies.stream().anyMatch(Reply::denied)) {
        throw new CommandFailure(
            replies.stream().filter(Reply::denied).findFirst().orElseThrow().trouble());
      } else if (!patience.remains()) {
        throw new CommandFailure(
            "No member of the set can be reached. "
                + replies.stream().limit(3).map(Reply::trouble).collect(Collectors.joining(" ")));
      }
    }
  }

  /** The primary's view, or a failure if there is no primary in time. */
  SetStatus primaryStatus() {
    var patience = new Patience(timeout);
    SetStatus status = status();
    while (!isPrimarys(status)) {
      if (status.getSetId().isEmpty()) {
        throw new CommandFailure(
            via
                + " belongs to no set. Found one with \"ark init\", or name a member with"
                + " --endpoints.");
      } else if (!patience.remains()) {
        throw new CommandFailure(
            "The set has no primary; \"ark status\" shows which members are down.");
      }
      status = status();
    }
    return status;
  }

  static boolean isPrimarys(SetStatus status) {
    return status.getSelf().getRole() == Role.PRIMARY;
  }

  static Configuration configuration(SetStatus status) {
    return Configuration.newBuilder()
        .addAllMembers(status.getMembersList().stream().map(MemberStatus::getMember).toList())
        .addAllWriteConcerns(status.getWriteConcernsList())
        .build();
  }

  private static long rank(Reply reply) {
    SetStatus status = requireNonNull(reply.status);
    return isPrimarys(status)
        ? Long.MAX_VALUE
        : status.getSetId().isEmpty() ? -1 : status.getTerm();
  }

  private SetStatus adopt(Address from, SetStatus status) {
    via = from;
    setId = status.getSetId();
    if (status.getMembersCount() > 0) {
      learned =
          status.getMembersList().stream()
              .map(member -> Address.parse(member.getMember().getAddress()))
              .toList();
    }
    return status;
  }

  /**
   * Asks all at once, so that a member that hangs costs nothing while another knows the primary.
   */
  private List<Reply> ask() {
    List<Address> targets = Stream.concat(endpoints.stream(), learned.stream()).distinct().toList();
    var arriving = new LinkedBlockingQueue<Reply>();
    for (Address target : targets) {
      member(target)
          .status()
          .whenComplete((status, error) -> arriving.add(reply(target, status, error)));
    }
    var replies = new ArrayList<Reply>();
    while (replies.size() < targets.size()) {
      Reply reply = Uninterruptibles.takeUninterruptibly(arriving);
      replies.add(reply);
      if (reply.status != null && isPrimarys(reply.status)) {
        break;
      }
    }
    return replies;
  }

  private Reply reply(Address from, @Nullable SetStatus status, @Nullable Throwable error) {
    if (status == null) {
      boolean denied =
          requireNonNull(error).getCause() instanceof ArkException e
              && e.code() == Failure.Code.DENIED;
      return new Reply(from, null, String.valueOf(Errors.explain(error).getMessage()), denied);
    }
    return setId.isEmpty() || setId.equals(status.getSetId())
        ? new Reply(from, status, "", false)
        : new Reply(from, null, from + " is not in the set " + setId + ".", false);
  }
}
