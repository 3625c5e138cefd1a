package dev.arkdb.client.routing;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Gtid;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Connection;
import dev.arkdb.client.transport.Credentials;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a connection to every member, so that a failover costs no handshake, and chooses among
 * them. Members announce a new primary unasked, so nothing polls. It belongs to the event loop.
 */
public final class Links {
  private static final int MAX_LINKS = 128;
  private static final Comparator<Gtid> IN_LOG_ORDER =
      Comparator.comparingLong(Gtid::getTerm).thenComparingLong(Gtid::getOpid);

  private final Map<String, Link> links = new LinkedHashMap<>();
  private final boolean discover;
  private final @Nullable Credentials tls;
  private final Session session;
  private final EventLoop loop;
  private final Runnable onNews;

  private String setId = "";
  private Gtid commit = Gtid.getDefaultInstance();
  private @Nullable Link primary;
  private long linksUp;
  private boolean closed;

  /** Runs {@code onNews} whenever a call that had nowhere to go may now have somewhere. */
  Links(
      List<Address> endpoints,
      boolean discover,
      @Nullable Credentials tls,
      Session session,
      EventLoop loop,
      Runnable onNews) {
    this.discover = discover;
    this.tls = tls;
    this.session = session;
    this.loop = loop;
    this.onNews = onNews;
    endpoints.forEach(address -> links.put(address.toString(), new Link(address, true)));
  }

  /** The latest commit point that any member has reported. */
  Gtid commit() {
    return commit;
  }

  /** The primary, or else a member that can forward to it, or else null. */
  @Nullable Link toPrimary() {
    return primary != null ? primary : best(this::knowsBetter);
  }

  /** Whether this is the primary, and its successor would announce itself on another link. */
  boolean isDirect(Link link) {
    return link.equals(primary) && linksUp > 1;
  }

  /**
   * Whether a member names a primary of which this client has no fresher word. In a failover, calls
   * forwarded on stale news would only burden the members while they elect.
   */
  private boolean knowsBetter(Link link) {
    Link named = links.get(link.namedPrimary());
    return !link.namedPrimary().isEmpty()
        && (named == null || !named.isFirstHand(System.nanoTime()));
  }

  /** A member for a read that needs no primary, or null if there is none yet. */
  public @Nullable Link toReadFrom(Preference preference) {
    long now = System.nanoTime();
    if (preference.primary()) {
      return primary != null && !primary.isShunned(now) && !primary.isQuiet()
          ? primary
          : best(link -> true);
    }
    boolean unsettled = false;
    for (Link link : links.values()) {
      link.describe(now, session.token(), onNews);
      unsettled |= link.isUnsettled(now);
    }
    if (unsettled) {
      return null;
    }
    Link preferred = best(link -> link.suits(preference) && !link.isShunned(now));
    return preferred != null ? preferred : best(link -> true);
  }

  /** Why calls have nowhere to go. */
  public String trouble() {
    if (links.values().stream().anyMatch(Link::isUp)) {
      return "The set has no primary within reach; \"ark status\" shows which members are down.";
    }
    return "No member of the set can be reached. "
        + links.values().stream().limit(3).map(Link::trouble).collect(Collectors.joining(" "));
  }

  /** Opens the connections that are due, and drops one that holds calls for a deposed primary. */
  void maintain() {
    long now = System.nanoTime();
    for (Link link : List.copyOf(links.values())) {
      if (link.isDue(now) && !closed) {
        connect(link);
      } else if (link.claimsPrimary() && !link.leads(commit.getTerm()) && link.isQuiet()) {
        link.close();
      }
    }
  }

  void close() {
    closed = true;
    List.copyOf(links.values()).forEach(Link::close);
  }

  private @Nullable Link best(Predicate<Link> fit) {
    long now = System.nanoTime();
    return links.values().stream()
        .filter(link -> link.isUp() && fit.test(link))
        .min(
            Comparator.<Link, Boolean>comparing(link -> link.isShunned(now) || link.isQuiet())
                .thenComparingLong(link -> link.connection().roundTripNanos()))
        .orElse(null);
  }

  private void connect(Link link) {
    var refusal = new AtomicReference<String>();
    Connection connection =
        Connection.open(
            link.address,
            tls,
            loop,
            answers -> {
              if (setId.isEmpty()
                  || answers.getSetId().isEmpty()
                  || setId.equals(answers.getSetId())) {
                heard(link, answers);
              } else {
                // An address can pass to another set, and a write must never follow it there.
                refusal.set(
                    link.address
                        + " belongs to the set "
                        + answers.getSetId()
                        + ", but this client began with "
                        + setId
                        + ".");
                link.close();
              }
            });
    link.connecting(connection);
    connection
        .ended()
        .thenAccept(
            reason -> {
              boolean wasUp = link.isUp();
              link.ended(Objects.requireNonNullElse(refusal.get(), reason.getMessage()));
              if (wasUp && !closed) {
                reconsider();
              }
            });
  }

  private void heard(Link link, Answers answers) {
    String namedBefore = link.namedPrimary();
    boolean news = link.heard(answers);
    if (!link.isUp()) {
      return;
    }
    setId = answers.getSetId();
    Gtid reported = answers.getCommitGtid();
    if (IN_LOG_ORDER.compare(reported, commit) > 0) {
      commit = reported;
    }
    if (discover && answers.getAddressesCount() > 0 && (primary == null || primary.equals(link))) {
      news |= learn(answers.getAddressesList(), link.leads(commit.getTerm()));
    }
    if (!link.namedPrimary().isEmpty() && !link.namedPrimary().equals(namedBefore)) {
      if (discover) {
        add(link.namedPrimary());
      }
      Optional.ofNullable(links.get(link.namedPrimary())).ifPresent(Link::recommended);
    }
    if (news) {
      reconsider();
    }
  }

  /** Only the primary's list removes addresses: that of a lagging member lacks the newcomers. */
  private boolean learn(List<String> addresses, boolean complete) {
    int before = links.size();
    addresses.forEach(this::add);
    boolean grew = links.size() > before;
    if (complete) {
      for (String address : List.copyOf(links.keySet())) {
        Link link = requireNonNull(links.get(address));
        if (!link.given && !link.claimsPrimary() && !addresses.contains(address)) {
          links.remove(address);
          link.close();
        }
      }
    }
    return grew;
  }

  private void add(String address) {
    if (!links.containsKey(address) && links.size() < MAX_LINKS) {
      try {
        links.put(address, new Link(Address.parse(address), false));
      } catch (IllegalArgumentException e) {
        System.getLogger(Links.class.getName())
            .log(System.Logger.Level.DEBUG, "A member is reached only by forwarding.", e);
      }
    }
  }

  private void reconsider() {
    linksUp = links.values().stream().filter(Link::isUp).count();
    if (primary == null || !primary.leads(commit.getTerm())) {
      primary = best(link -> link.leads(commit.getTerm()));
    }
    maintain();
    onNews.run();
  }
}
