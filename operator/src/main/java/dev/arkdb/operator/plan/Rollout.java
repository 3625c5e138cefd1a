package dev.arkdb.operator.plan;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Restarts outdated members: the broken first, then secondaries, and the primary last. */
final class Rollout {
  private Rollout() {}

  /**
   * A member that does not run costs nothing to restart, and the new spec may be its cure. One that
   * merely does not answer may be serving others, so it is not touched here.
   */
  static Optional<Step> restartStopped(Observed observed, Predicate<String> needed) {
    return observed.hosts().stream()
        .filter(
            host ->
                host.is(Host.Mark.OUTDATED) && !host.is(Host.Mark.LOSING_VOLUME) && host.stopped())
        .filter(
            host ->
                needed.test(host.name())
                    || observed.configuration().member(host.name()).isPresent())
        .findFirst()
        .map(host -> restart(host, Step.Data.KEEP, "it is not running"));
  }

  /**
   * A pod holds on to its claim even if it cannot mount it. Without a healthy majority, that volume
   * may yet be the one that saves the set, so it is then left to the user to delete the pod.
   */
  static Optional<Step> replaceStopped(Observed observed) {
    return observed.hosts().stream()
        .filter(host -> host.stopped() && mayLoseVolume(observed, host))
        .findFirst()
        .map(host -> restart(host, "it is not running"));
  }

  private static boolean mayLoseVolume(Observed observed, Host host) {
    Configuration configuration = observed.configuration();
    boolean spare = configuration.isMajority(observed::ready);
    if (host.is(Host.Mark.LOSING_VOLUME)) {
      return spare;
    }
    boolean othersReady =
        configuration.names().stream()
            .allMatch(name -> name.equals(host.name()) || observed.ready(name));
    return host.is(Host.Mark.MOVING) && (host.is(Host.Mark.NO_VOLUME) || (spare && othersReady));
  }

  /** For a set with a primary and its final configuration. Empty once no member is outdated. */
  static Optional<Step> next(Observed observed) {
    Configuration configuration = observed.configuration();
    List<String> outdated =
        configuration.names().stream().filter(name -> isDue(observed.host(name))).toList();
    if (outdated.isEmpty()) {
      return Optional.empty();
    }
    List<String> unready =
        configuration.names().stream().filter(name -> !observed.ready(name)).toList();
    if (!unready.isEmpty()) {
      // While an updated member is down the new spec is suspect, and must spread no further.
      boolean harmless = outdated.containsAll(unready) && configuration.isMajority(observed::ready);
      Host first = observed.host(unready.get(0));
      boolean broken =
          first.is(Host.Mark.OBSTRUCTED)
              || first.hasFullDisk()
              || !observed.view().orElseThrow().keepingUp().contains(first.name());
      return Optional.of(
          harmless && broken
              ? restart(first, "it is not keeping up")
              : observed.waitFor(
                  unready, "RollingOut", "No other member is restarted until then."));
    }
    String primary = observed.primary().orElseThrow().name();
    return outdated.stream()
        .filter(name -> !name.equals(primary))
        .findFirst()
        .map(name -> restartHealthy(observed, name))
        .or(
            () ->
                successor(observed, name -> true)
                    .map(name -> handOver(observed.host(primary), name)))
        .or(() -> Optional.of(restartHealthy(observed, primary)));
  }

  /**
   * kubectl changes StatefulSets one after another, so the successor may be about to be due too.
   */
  private static Step handOver(Host primary, String successor) {
    return primary.is(Host.Mark.JUST_ASKED_TO_RESTART)
        ? new Step.Wait(
            "RollingOut", primary.name() + " is to restart, and hands over in a few seconds.")
        : new Step.HandOver(
            "HandingOver",
            "Handing over to " + successor + ", since " + primary.name() + " is to restart.",
            primary.name(),
            successor);
  }

  /** A voter to hand over to. One that is outranked would only hand back, so it does not count. */
  static Optional<String> successor(Observed observed, Predicate<String> eligible) {
    List<Member> voters =
        observed.configuration().members().stream()
            .filter(member -> member.voting() && observed.ready(member.name()))
            .toList();
    int top = voters.stream().mapToInt(Member::priority).max().orElse(0);
    String primary = observed.primary().orElseThrow().name();
    return voters.stream()
        .filter(member -> member.priority() == top)
        .map(Member::name)
        .filter(name -> !name.equals(primary))
        .filter(eligible)
        .findFirst();
  }

  private static boolean isDue(Host host) {
    return host.running()
        && (host.is(Host.Mark.OUTDATED)
            || host.is(Host.Mark.LOSING_VOLUME)
            || host.is(Host.Mark.MOVING));
  }

  private static Step restartHealthy(Observed observed, String member) {
    Host host = observed.host(member);
    if (observed.configuration().isMajority(name -> !name.equals(member))) {
      return restart(host, "the others keep the majority");
    }
    if (host.is(Host.Mark.MOVING)) {
      return new Step.Stall(
          "TooFewToMove",
          member
              + " can move to the new storage class only while others hold the majority. Raise"
              + " spec.members to 3 for the move, or put storage.className back.");
    }
    return host.is(Host.Mark.LOSING_VOLUME)
        ? new Step.Stall(
            "VolumeDeleted",
            "The volume of "
                + member
                + " was deleted, and goes when its pod stops. The set would not survive that. Raise"
                + " spec.members to 3 or more now.")
        : restart(host, "with fewer than three voters, writes pause meanwhile");
  }

  private static Step restart(Host host, String circumstance) {
    return restart(
        host, host.is(Host.Mark.MOVING) ? Step.Data.NEW_VOLUME : Step.Data.KEEP, circumstance);
  }

  private static Step restart(Host host, Step.Data data, String circumstance) {
    boolean empty = data == Step.Data.NEW_VOLUME || host.is(Host.Mark.LOSING_VOLUME);
    String with = empty ? "a new volume" : "the new spec";
    return new Step.Restart(
        "Restarting",
        "Restarting " + host.name() + " with " + with + "; " + circumstance + ".",
        host.name(),
        data);
  }
}
