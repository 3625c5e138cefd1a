package dev.arkdb.daemon.consensus.membership;

import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The feature level, which keeps out of the log whatever some member could not read (L1, L2). */
public final class FeatureLevels {
  private FeatureLevels() {}

  /** The highest level that all these members support. One that does not answer may be of any. */
  static int supported(Context self, List<Member> members) {
    return members.stream().mapToInt(member -> of(self, member)).min().orElse(1);
  }

  public static boolean isTooOld(@Nullable Greeting greeting, Configuration configuration) {
    return greeting != null && greeting.release().level() < configuration.level();
  }

  /** Why the log cannot yet take an entry of this level, or null if it can. */
  public static @Nullable String objection(Context self, int needed) {
    Configuration configuration = self.configuration();
    if (needed <= configuration.level()) {
      return null;
    }
    String behind =
        configuration.everyone().stream()
            .filter(member -> of(self, member) < needed)
            .map(Member::name)
            .collect(Collectors.joining(", "));
    return "This needs feature level %s, and the set is at level %s. Nothing was written. %s"
        .formatted(
            needed,
            configuration.level(),
            behind.isEmpty()
                ? "The level is about to rise. Try again."
                : "It rises once every member is up and supports it. Upgrade or start: "
                    + behind
                    + ".");
  }

  private static int of(Context self, Member member) {
    if (member.id() == self.id) {
      return self.identity.release.level();
    }
    Greeting greeting = self.addresses.nowAt(member.address());
    return greeting == null || greeting.id() != member.id() ? 1 : greeting.release().level();
  }
}
