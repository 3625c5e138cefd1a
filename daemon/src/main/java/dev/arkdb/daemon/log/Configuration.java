package dev.arkdb.daemon.log;

import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Who is in the set. While {@code oldVoters} is not empty this is a dual configuration, in which
 * every decision needs a majority of the old voters and a majority of the new.
 *
 * @param level the feature level: the log holds nothing that a member of this level cannot read
 */
public record Configuration(
    long setId,
    List<Member> members,
    List<Member> oldVoters,
    List<NamedConcern> concerns,
    int level)
    implements Entry.Body {

  /** What a member knows before it belongs to a set. */
  public static final Configuration NONE = new Configuration(0, List.of(), List.of(), List.of());

  public Configuration {
    members = List.copyOf(members);
    oldVoters = List.copyOf(oldVoters);
    concerns = List.copyOf(concerns);
  }

  /** One of the first feature level. */
  public Configuration(
      long setId, List<Member> members, List<Member> oldVoters, List<NamedConcern> concerns) {
    this(setId, members, oldVoters, concerns, 1);
  }

  public boolean isDual() {
    return !oldVoters.isEmpty();
  }

  /** The configuration that ends this dual one. */
  public Configuration finished() {
    return new Configuration(setId, members, List.of(), concerns, level);
  }

  public Configuration atLevel(int next) {
    return new Configuration(setId, members, oldVoters, concerns, next);
  }

  public List<Member> voters() {
    return members.stream().filter(Member::voting).toList();
  }

  /** The members, and the old voters who are on their way out. */
  public List<Member> everyone() {
    if (!isDual()) {
      return members;
    }
    var everyone = new ArrayList<>(members);
    oldVoters.stream().filter(old -> find(members, old.id()) == null).forEach(everyone::add);
    return everyone;
  }

  public @Nullable Member member(long id) {
    Member member = find(members, id);
    return member != null ? member : find(oldVoters, id);
  }

  public @Nullable Member oldVoter(long id) {
    return find(oldVoters, id);
  }

  /**
   * Whether this dual configuration gives a voter a new address. Two processes may then answer for
   * it, so it counts on neither side (M9).
   */
  public boolean isMoving(long id) {
    Member old = oldVoter(id);
    Member next = old == null ? null : find(members, id);
    return old != null && next != null && !old.address().equals(next.address());
  }

  public @Nullable Member named(String name) {
    return members.stream().filter(member -> member.name().equals(name)).findFirst().orElse(null);
  }

  /** Whether the member votes on either side of the configuration. */
  public boolean isVoter(long id) {
    return remainsVoter(id) || find(oldVoters, id) != null;
  }

  /** Whether the member will still vote when a dual configuration has ended. */
  public boolean remainsVoter(long id) {
    Member member = find(members, id);
    return member != null && member.voting() && !isMoving(id);
  }

  /** Whether the members that {@code agrees} accepts are enough to elect or to commit (M1). */
  public boolean isMajority(LongPredicate agrees) {
    return isMajorityOf(members, agrees) && (!isDual() || isMajorityOf(oldVoters, agrees));
  }

  private boolean isMajorityOf(List<Member> side, LongPredicate agrees) {
    int lead = 0;
    for (Member member : side) {
      if (member.voting()) {
        lead += !isMoving(member.id()) && agrees.test(member.id()) ? 1 : -1;
      }
    }
    return lead > 0;
  }

  private static @Nullable Member find(List<Member> side, long id) {
    for (Member member : side) {
      if (member.id() == id) {
        return member;
      }
    }
    return null;
  }
}
