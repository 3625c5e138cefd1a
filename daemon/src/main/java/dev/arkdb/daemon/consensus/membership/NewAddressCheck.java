package dev.arkdb.daemon.consensus.membership;

import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Judges the members that a change adds or readdresses, by who answers at their addresses. */
public final class NewAddressCheck {
  private NewAddressCheck() {}

  /** The addresses to survey before the change: each new one, and the one that it replaces. */
  public static List<String> addresses(Configuration current, Configuration wanted) {
    if (ConfigurationRules.objection(wanted) != null) {
      return List.of();
    }
    return arriving(current, wanted)
        .flatMap(member -> Stream.of(member, current.member(member.id())))
        .filter(Objects::nonNull)
        .map(Member::address)
        .toList();
  }

  /** What speaks against the change, or null. An address where nobody answers yet is allowed. */
  static @Nullable String objection(Context self, Configuration wanted) {
    return arriving(self.configuration(), wanted)
        .map(member -> objection(self, member))
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  /** Whether a member's new address is just another way to the process that it is now. */
  static boolean isAlias(Context self, Member now, Member next) {
    Greeting there = self.addresses.nowAt(next.address());
    if (there == null) {
      return false;
    }
    return now.id() == self.id
        ? there.process() == self.identity.process
        : self.addresses.leadsTo(now.address(), there.process());
  }

  private static Stream<Member> arriving(Configuration current, Configuration wanted) {
    return wanted.members().stream()
        .filter(
            member -> {
              Member now = current.member(member.id());
              return now == null || !now.address().equals(member.address());
            });
  }

  private static @Nullable String objection(Context self, Member member) {
    Greeting there = self.addresses.nowAt(member.address());
    if (there == null) {
      return null;
    }
    Configuration current = self.configuration();
    String who = "Member " + member.name() + " at " + member.address();
    if (FeatureLevels.isTooOld(there, current)) {
      return ("%s supports feature level %s, and the set is at level %s. Nothing changed. Upgrade"
              + " that member first.")
          .formatted(who, there.release().level(), current.level());
    }
    if (there.restored() && member.id() != self.id) {
      return who
          + " holds restored data, and so can join no set. Nothing changed. Restore into one"
          + " directory alone, and start the other members on empty ones: they copy the data.";
    }
    if (current.member(member.id()) != null && there.id() != member.id()) {
      return ("Another directory than that of member %s answers at %s. Nothing changed. Check the"
              + " address, or replace the member with `ark member remove` and `ark member add`.")
          .formatted(member.name(), member.address());
    }
    return null;
  }
}
