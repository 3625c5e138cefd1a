package dev.arkdb.operator.plan;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * An administrator's decision to give up a set, and to found another on the data of one survivor.
 *
 * @param setId the set that is given up
 */
public record Recovery(String survivor, String setId) {
  /** What was seen, with the new set in place of the old one once the survivor has founded it. */
  public Observed adopt(Observed observed) {
    return observed
        .host(survivor)
        .report()
        .filter(
            report ->
                observed.recordedSetId().equals(setId)
                    && !report.setId().isEmpty()
                    && report.configuration().names().equals(List.of(survivor)))
        .map(report -> new Observed(report.setId(), observed.hosts(), observed.olderVolumes()))
        .orElse(observed);
  }

  Optional<Step> next(Observed observed, Function<String, Member> entryOf, Copies copies) {
    // Waits a pass, in which the status records the copies' set id. The steps below compare with
    // that id.
    if (observed.recordedSetId().isEmpty()
        && observed.hosts().stream().anyMatch(copies::includes)) {
      return Optional.empty();
    }
    if (!observed.setId().equals(setId)) {
      return rebuildOldMember(observed);
    }
    return observed.primary().isPresent()
        ? Optional.empty()
        : Optional.of(refound(observed, entryOf, copies));
  }

  private Step refound(Observed observed, Function<String, Member> entryOf, Copies copies) {
    Host host = observed.host(survivor);
    if (host.report().isEmpty()) {
      return observed.waitFor(
          List.of(survivor), "Recovering", "The recovery goes on once that survivor answers.");
    }
    if (host.holds(setId)) {
      return observed
              .configuration()
              .isMajority(
                  name -> observed.host(name).holds(setId) && !copies.includes(observed.host(name)))
          ? new Step.Wait(
              "NoPrimary",
              "A majority is back, and should elect a primary. The recovery is held off.")
          : new Step.Restart(
              "Recovering",
              "Giving up set " + setId + ", and keeping the data of " + survivor + ".",
              survivor,
              Step.Data.RECOVER);
    }
    return host.holds("") && host.report().flatMap(Report::end).isPresent()
        ? Planner.foundOn(observed.identified(entryOf.apply(survivor)), "Recovering")
        : new Step.Stall(
            "NoSurvivor",
            survivor
                + " holds no data of set "
                + setId
                + ". Nothing was changed. Name another member in spec.recovery.survivor.");
  }

  /** The new set ignores such a member, but clients that reach it would be served the old data. */
  private Optional<Step> rebuildOldMember(Observed observed) {
    return observed.hosts().stream()
        .filter(host -> host.holds(setId) && !observed.recordedSetId().isEmpty())
        .findFirst()
        .map(
            host ->
                new Step.Restart(
                    "Rebuilding",
                    "Rebuilding "
                        + host.name()
                        + ", which holds the set that was given up. Its files stay on its volume.",
                    host.name(),
                    Step.Data.SET_ASIDE));
  }
}
