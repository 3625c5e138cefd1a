package dev.arkdb.daemon.server.calls;

import com.google.common.base.Suppliers;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.LoginResponse;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.rights.Rights;
import dev.arkdb.daemon.data.rights.RightsEdit;
import dev.arkdb.daemon.data.rights.User;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.admission.FairQueue;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.requests.RightsRequests;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.rights.Passwords;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Serves the calls that need a slow hash: logins, and changes that bring a password. One thread
 * hashes, and callers take fair turns at it. A call that waits holds its share of the memory.
 */
final class Logins {
  private static final Failure AUTH_OFF =
      Failures.of(Failure.Code.REFUSED, "Auth is off, so no login is needed.").toBuilder()
          .setReason(Failure.Reason.AUTH_OFF)
          .build();

  private final ProtocolThread thread;
  private final Replica replica;
  private final Storage storage;
  private final RightsCheck check;
  private final Gate gate;
  private final Consumer<Request> requeue;
  private final FairQueue waiting = new FairQueue(request -> 1);
  private final ExecutorService hasher =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("ark-passwords", true));
  private final Supplier<Passwords> passwords = Suppliers.memoize(Passwords::new);
  private boolean busy;

  Logins(
      ProtocolThread thread,
      Replica replica,
      Storage storage,
      RightsCheck check,
      Consumer<Request> requeue) {
    this.thread = thread;
    this.replica = replica;
    this.storage = storage;
    this.check = check;
    this.requeue = requeue;
    gate = check.gate();
  }

  void login(Request request) {
    Configuration set = storage.log().configuration();
    String rescue = gate.rescueToken(request.call().getLogin());
    if (rescue != null) {
      give(rescue, request);
    } else if (set.setId() == 0 || set.level() < Rights.LEVEL) {
      request.fail(AUTH_OFF);
    } else if (!request.isConfirmed() && replica.nextHop() != null) {
      // The password may have changed a moment ago. With no primary, what is known here has to do.
      request.noteMayStay(true);
      check.forwarder().park(request);
    } else if (!gate.isAuthOn()) {
      request.fail(AUTH_OFF);
    } else if (gate.rights.secret() == null) {
      offerSecret(request);
    } else {
      hash(request);
    }
  }

  /** On a secondary this takes the login to the primary. */
  private void offerSecret(Request request) {
    var change = new Command.ChangeRights(new RightsEdit.OfferSecret(Passwords.newSecret()), false);
    var command = new Command(List.of(new Command.Operation(Bytes.EMPTY, change, null)));
    replica.write(
        new Proposal(command, WriteConcern.parse(""), null, Gtid.ZERO, Rights.LEVEL),
        request.deadline,
        new CallReply<>(request, check.forwarder(), written -> requeue.accept(request)));
  }

  /** A write is started again afterwards, with the hash in place of its password. */
  void hash(Request request) {
    waiting.add(request);
    next();
  }

  private void next() {
    waiting.serve(request -> busy ? FairQueue.Verdict.STOP : FairQueue.Verdict.TAKE, this::begin);
  }

  private void begin(Request request) {
    if (isOver(request)) {
      giveUp(request);
      return;
    }
    busy = true;

    Call call = request.call();
    User user = gate.rights.users().get(call.getLogin().getUser());
    Supplier<Runnable> work =
        () -> {
          if (call.hasWrite()) {
            Call hashed = RightsRequests.withHash(call, passwords.get()::hash);
            return () -> {
              request.replaceCall(hashed);
              requeue.accept(request);
            };
          }
          boolean right =
              passwords
                  .get()
                  .matches(call.getLogin().getPassword(), user == null ? "" : user.passwordHash());
          return () -> answer(request, user, right);
        };
    CompletableFuture.supplyAsync(work, hasher)
        .whenCompleteAsync(
            (then, error) -> {
              busy = false;
              if (error == null) {
                // Outside the future, which would swallow a fault.
                thread.execute(then);
              } else {
                request.fail(
                    Failure.Code.REFUSED,
                    "The password could not be hashed: " + Loops.causeOf(error));
              }
              next();
            },
            thread);
  }

  /** If the password has changed meanwhile, the token is signed for the old one, and is no good. */
  private void answer(Request request, @Nullable User user, boolean right) {
    if (user == null || !right) {
      // What was typed as an unknown name may be a password.
      String who = user == null ? "an unknown user" : Bytes.utf8(user.name()).quoted();
      Failure wrong =
          Gate.denied(Failure.Reason.BAD_PASSWORD, "The user or the password is wrong.");
      gate.audit.refused(request.caller.address, "a login of " + who, wrong);
      request.fail(wrong);
      return;
    }
    String token = gate.tokenFor(user);
    if (token == null) {
      requeue.accept(request);
    } else {
      give(token, request);
    }
  }

  private static void give(String token, Request request) {
    request.answer(Answer.newBuilder().setLogin(LoginResponse.newBuilder().setToken(token)));
  }

  private boolean isOver(Request request) {
    return request.isAbandoned() || thread.now() >= request.deadline;
  }

  private static void giveUp(Request request) {
    request.fail(
        Failure.Code.UNAVAILABLE,
        "Too many passwords are waiting to be checked. Nothing changed. Try again.");
  }

  void sweep() {
    waiting.removeIf(this::isOver).forEach(Logins::giveUp);
  }

  void close() {
    hasher.shutdownNow();
  }
}
