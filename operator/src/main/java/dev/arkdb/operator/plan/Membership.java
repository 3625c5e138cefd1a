package dev.arkdb.operator.plan;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** Changes the configuration of a set that has a primary: newcomers first, removals last. */
final class Membership {
  private final Configuration wanted;
  private final Observed observed;
  private final Configuration current;
  private final String primary;
  private final Report view;

  Membership(Configuration wanted, Observed observed) {
    this.wanted = wanted;
    this.observed = observed;
    current = observed.configuration();
    primary = observed.primary().orElseThrow().name();
    view = observed.view().orElseThrow();
  }

  /** Empty once the configuration is the one wanted. */
  Optional<Step> next() {
    if (view.changing()) {
      return Optional.of(
          new Step.Wait("Reconfiguring", "Waiting for the change of members to commit."));
    }
    return readmit().or(this::admit).or(this::awaitNewcomers).or(this::finish);
  }

  private Optional<Step> readmit() {
    List<Member> wiped =
        current.members().stream()
            .filter(member -> observed.wiped(member.name()))
            .map(this::asNewcomer)
            .toList();
    return change(
        "Readmitting", "Admitting %s again as a newcomer, since its data is gone.", wiped, current);
  }

  private Optional<Step> admit() {
    List<Member> newcomers =
        wanted.members().stream()
            .filter(
                member ->
                    current.member(member.name()).isEmpty()
                        && observed.host(member.name()).report().isPresent())
            .map(this::asNewcomer)
            .toList();
    boolean room = current.members().size() + newcomers.size() <= Configuration.MAX_MEMBERS;
    return change(
        "Admitting",
        "Admitting %s, without a vote until caught up.",
        newcomers,
        current.keeping(
            member -> room || member.voting() || wanted.member(member.name()).isPresent()));
  }

  private Member asNewcomer(Member member) {
    return observed.identified(member).withVote(false);
  }

  /** Nobody is removed while a newcomer is missing, but those that did come need not wait. */
  private Optional<Step> awaitNewcomers() {
    List<String> missing =
        wanted.names().stream()
            .filter(
                name ->
                    current.member(name).isEmpty() || (lacksVote(name) && !observed.ready(name)))
            .toList();
    if (missing.isEmpty()) {
      return Optional.empty();
    }
    boolean coming = missing.stream().anyMatch(name -> observed.host(name).running());
    List<Member> promoted =
        current.members().stream()
            .filter(member -> !coming && lacksVote(member.name()) && observed.ready(member.name()))
            .limit(Math.max(0, Configuration.MAX_VOTERS - current.voters().size()))
            .map(member -> member.withVote(true))
            .toList();
    return change("Promoting", "Giving a vote to %s.", promoted, current)
        .or(() -> Optional.of(observed.waitFor(missing, "WaitingForNewcomers", "")));
  }

  private boolean lacksVote(String name) {
    return wanted.voters().contains(name) && !current.voters().contains(name);
  }

  private Optional<Step> finish() {
    Configuration target = wanted.with(wanted.members().stream().map(this::inFinalForm).toList());
    if (target.equals(current)) {
      return Optional.empty();
    }
    for (Map.Entry<String, String> required : view.requiredConcerns().entrySet()) {
      if (current.offers(required.getKey()) && !target.offers(required.getKey())) {
        return Optional.of(
            new Step.Stall(
                "WriteConcernInUse",
                ("The collection %s requires the write concern %s, which this spec cannot meet."
                     + " Nothing was changed. Undo the edit, or first give the collection another"
                     + " concern with `ark collection set`.")
                    .formatted(required.getValue(), required.getKey())));
      }
    }
    if (!target.isMajority(observed::ready)) {
      return Optional.of(
          observed.waitFor(
              target.voters().stream().filter(name -> !observed.ready(name)).toList(),
              "WaitingForMajority",
              "The new voters would have no majority."));
    }
    // If no voter can take over now, the primary hands over inside the change.
    Optional<String> successor =
        target.voters().contains(primary)
            ? Optional.empty()
            : Rollout.successor(observed, target.voters()::contains);
    return successor
        .<Step>map(
            name ->
                new Step.HandOver(
                    "HandingOver",
                    "Handing over to " + name + ", since " + primary + " is to lose its vote.",
                    primary,
                    name))
        .or(() -> Optional.of(reconfigure("Reconfiguring", describe(target), target)));
  }

  /**
   * A member on a cordoned node gets priority 0, or it would take the primary's role back after a
   * handover.
   */
  private Member inFinalForm(Member member) {
    Member known = member.withStorageId(current.member(member.name()).orElseThrow().storageId());
    return observed.host(member.name()).is(Host.Mark.CORDONED) ? known.withPriority(0) : known;
  }

  private String describe(Configuration target) {
    var parts = new ArrayList<String>();
    mention(parts, "Giving a vote to %s.", target.voters(), this::lacksVote);
    mention(
        parts,
        "Taking the vote from %s.",
        target.names(),
        name -> current.voters().contains(name) && !target.voters().contains(name));
    mention(parts, "Removing %s.", current.names(), name -> target.member(name).isEmpty());
    mention(
        parts,
        "Keeping the primary away from %s, on a cordoned node.",
        target.names(),
        name -> observed.host(name).is(Host.Mark.CORDONED));
    return parts.isEmpty()
        ? "Updating tags, priorities or write concerns."
        : String.join(" ", parts);
  }

  private static void mention(
      List<String> parts, String sentence, List<String> names, Predicate<String> applies) {
    String listed = names.stream().filter(applies).collect(joining(", "));
    if (!listed.isEmpty()) {
      parts.add(sentence.replace("%s", listed));
    }
  }

  private Optional<Step> change(
      String reason, String sentence, List<Member> changed, Configuration base) {
    String names = changed.stream().map(Member::name).collect(joining(", "));
    return changed.isEmpty()
        ? Optional.empty()
        : Optional.of(reconfigure(reason, sentence.replace("%s", names), base.with(changed)));
  }

  private Step reconfigure(String reason, String message, Configuration next) {
    return new Step.Reconfigure(
        reason, message, primary, view.setId(), view.configurationId(), next);
  }
}
