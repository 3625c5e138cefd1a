package dev.arkdb.client.routing;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Connection;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** What a client knows of one address, across connections to it. It belongs to the event loop. */
public final class Link {
  private static final long FIRST_PAUSE = MILLISECONDS.toNanos(20);
  private static final long LONGEST_PAUSE = MILLISECONDS.toNanos(1_000);
  private static final long FAILOVER = MILLISECONDS.toNanos(200);
  private static final long SHUN = MILLISECONDS.toNanos(500);
  private static final long DESCRIPTION_LIFE = MILLISECONDS.toNanos(5_000);
  private static final long SETTLE = MILLISECONDS.toNanos(500);
  private static final Call DESCRIBE =
      Call.newBuilder()
          .setTimeoutMillis(2_000)
          .setStatus(StatusRequest.newBuilder().setLocal(true))
          .build();

  public final Address address;

  /** Whether the application named it. Such a link is never forgotten. */
  final boolean given;

  private final long createdAt = System.nanoTime();
  private @Nullable Connection connection;
  private @Nullable WatchStream watches;
  private boolean inSet;
  private boolean claimsPrimary;
  private String namedPrimary = "";
  private long commitTerm;
  private String trouble = "";
  private long pause = FIRST_PAUSE;
  private long connectAt = createdAt;
  private long shunnedUntil = createdAt;
  private long freshlyLostUntil = createdAt;
  private long describeAt = createdAt;
  private @Nullable MemberStatus description;

  Link(Address address, boolean given) {
    this.address = address;
    this.given = given;
  }

  Connection connection() {
    return requireNonNull(connection);
  }

  public WatchStream watches(EventLoop loop) {
    if (watches == null) {
      watches = new WatchStream(connection(), loop);
    }
    return watches;
  }

  boolean isDue(long now) {
    return connection == null && now - connectAt >= 0;
  }

  void connecting(Connection opened) {
    connection = opened;
  }

  /** Takes in what the member says of itself, and returns whether that is news. */
  boolean heard(Answers answers) {
    boolean news =
        inSet == answers.getSetId().isEmpty()
            || claimsPrimary != answers.getIsPrimary()
            || commitTerm != answers.getCommitGtid().getTerm()
            || !namedPrimary.equals(answers.getPrimaryAddress());
    inSet = !answers.getSetId().isEmpty();
    claimsPrimary = answers.getIsPrimary();
    commitTerm = answers.getCommitGtid().getTerm();
    namedPrimary = answers.getPrimaryAddress();
    pause = FIRST_PAUSE;
    trouble = inSet ? "" : address + " belongs to no set yet; found one with \"ark init\".";
    return news;
  }

  void ended(String reason) {
    if (inSet) {
      freshlyLostUntil = System.nanoTime() + FAILOVER;
    }
    connection = null;
    watches = null;
    inSet = false;
    claimsPrimary = false;
    namedPrimary = "";
    description = null;
    trouble = reason;
    describeAt = System.nanoTime();
    connectAt = describeAt + pause / 2 + ThreadLocalRandom.current().nextLong(pause / 2);
    pause = Math.min(pause * 2, LONGEST_PAUSE);
  }

  /** Another member has named this one as the primary, so do not wait for the next look. */
  void recommended() {
    connectAt = System.nanoTime();
    if (connection != null) {
      connection.ping();
    }
  }

  void close() {
    if (connection != null) {
      connection.close();
    }
  }

  /** Whether it is connected to a member of the set. */
  boolean isUp() {
    return inSet;
  }

  boolean isQuiet() {
    return inSet && connection().isQuiet();
  }

  /** Whether the client hears from it now, or lost it too recently for others to have noticed. */
  boolean isFirstHand(long now) {
    return inSet ? !isQuiet() : now - freshlyLostUntil < 0;
  }

  /** A deposed primary may go on claiming; a commit of a later term, seen anywhere, exposes it. */
  boolean leads(long latestCommitTerm) {
    return claimsPrimary && commitTerm >= latestCommitTerm;
  }

  boolean claimsPrimary() {
    return claimsPrimary;
  }

  /** The address of the primary to which it would forward, or the empty string. */
  String namedPrimary() {
    return namedPrimary;
  }

  /** Why it is not up. */
  String trouble() {
    return trouble.isEmpty() ? address + " has not answered." : trouble;
  }

  /** It could not serve a call, so others come first for a while. */
  public void shun() {
    shunnedUntil = System.nanoTime() + SHUN;
  }

  boolean isShunned(long now) {
    return now - shunnedUntil < 0;
  }

  /** Learns its tags, role and distance, unless they are fresh. */
  void describe(long now, ByteString token, Runnable learned) {
    if (!inSet || now - describeAt < 0) {
      return;
    }
    describeAt = now + DESCRIPTION_LIFE;
    Connection asked = connection();
    asked.ping();
    asked
        .call(DESCRIBE.toBuilder().setToken(token).build())
        .thenAccept(
            answer -> {
              if (answer.hasStatus() && asked.isReady()) {
                description = answer.getStatus().getSelf();
                learned.run();
              }
            });
  }

  /** Whether it is so new that it may yet turn out to be the best member for a read. */
  boolean isUnsettled(long now) {
    return description == null && trouble.isEmpty() && now - createdAt < SETTLE;
  }

  boolean suits(Preference preference) {
    return description != null
        && description.getRole() != Role.JOINING
        && preference.matches(description.getMember().getTagsMap());
  }
}
