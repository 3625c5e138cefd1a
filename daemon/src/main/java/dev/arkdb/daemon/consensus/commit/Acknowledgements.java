package dev.arkdb.daemon.consensus.commit;

import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.function.Predicate;

/**
 * How far each member has acknowledged the entries of one primary's term, and so what is committed.
 */
public final class Acknowledgements {
  private final long term;
  private final Map<Long, Long> opids = new HashMap<>();
  private final Set<Long> late = new HashSet<>();
  private boolean changed;

  public Acknowledgements(long term) {
    this.term = term;
  }

  public void record(long member, Gtid gtid) {
    // A position in another term says nothing of which entries of this one the member holds (A4).
    if (gtid.term() == term && gtid.opid() > opid(member)) {
      opids.put(member, gtid.opid());
      changed = true;
    }
  }

  public boolean takeChanged() {
    boolean was = changed;
    changed = false;
    return was;
  }

  public boolean holds(long member, Gtid gtid) {
    return !of(member).isBefore(gtid);
  }

  /** Notes who was not among those that have just committed this entry. */
  public void committed(Gtid gtid) {
    late.clear();
    for (long member : opids.keySet()) {
      if (!holds(member, gtid)) {
        late.add(member);
      }
    }
  }

  /** Whether the latest commit went ahead without this member. */
  public boolean wasLate(long member) {
    return late.contains(member);
  }

  public Gtid of(long member) {
    return gtid(opid(member));
  }

  /** The last entry that a majority of the voters hold, or ZERO. */
  public Gtid byMajority(Configuration configuration) {
    return furthest(configuration::isMajority);
  }

  /** The last entry that meets a concern, or ZERO. */
  Gtid meeting(WriteConcern concern, Configuration configuration, Gtid commit) {
    if (concern instanceof WriteConcern.All all) {
      return Collections.min(
          all.parts().stream().map(part -> meeting(part, configuration, commit)).toList());
    }
    if (concern instanceof WriteConcern.Count count) {
      return furthest(holds -> holders(configuration, holds).size() >= count.members());
    }
    if (concern instanceof WriteConcern.Named named) {
      NamedConcern defined = ConcernCheck.find(configuration, named.name());
      if (defined == null) {
        return Gtid.ZERO;
      }
      Gtid spread = furthest(holds -> ConcernCheck.spans(defined, holders(configuration, holds)));
      return defined.majority() ? Gtid.min(spread, commit) : spread;
    }
    return commit;
  }

  /** Forgets those who leave, and those whose address changes: it may lead to an older copy. */
  public void follow(Configuration before, Configuration after) {
    opids
        .keySet()
        .removeIf(
            id -> {
              Member was = before.member(id);
              Member is = after.member(id);
              return was == null || is == null || !was.address().equals(is.address());
            });
    changed = true;
  }

  private Gtid furthest(Predicate<LongPredicate> enough) {
    long best = -1;
    for (long candidate : opids.values()) {
      if (candidate > best && enough.test(id -> opid(id) >= candidate)) {
        best = candidate;
      }
    }
    return gtid(best);
  }

  private static List<Member> holders(Configuration configuration, LongPredicate holds) {
    return configuration.everyone().stream().filter(member -> holds.test(member.id())).toList();
  }

  private long opid(long member) {
    return opids.getOrDefault(member, -1L);
  }

  private Gtid gtid(long opid) {
    return opid < 0 ? Gtid.ZERO : new Gtid(term, opid);
  }
}
