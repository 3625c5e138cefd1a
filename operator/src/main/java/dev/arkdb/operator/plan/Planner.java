package dev.arkdb.operator.plan;

import static java.util.stream.Collectors.joining;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Chooses the one next step that brings a set closer to what is wanted. */
public final class Planner {
  private final Layout layout;
  private final UnaryOperator<String> addressOf;
  private final Copies copies;
  private final Configuration wanted;
  private final Optional<Recovery> recovery;

  /** The layout must have no {@link Layout#problem}. */
  public Planner(Layout layout, UnaryOperator<String> addressOf, Optional<Recovery> recovery) {
    this.layout = layout;
    this.addressOf = addressOf;
    this.recovery = recovery;
    copies = new Copies(addressOf);
    wanted = layout.configuration(addressOf);
  }

  public Configuration wanted() {
    return wanted;
  }

  public Step next(Observed observed) {
    return recovery
        .flatMap(declared -> declared.next(observed, this::alone, copies))
        .or(() -> foreignData(observed))
        .or(() -> copies.stall(observed))
        .or(() -> rebuildDamaged(observed))
        .or(() -> Rollout.replaceStopped(observed))
        .or(() -> Rollout.restartStopped(observed, this::needed))
        .or(() -> observed.setId().isEmpty() ? Optional.of(found(observed)) : Optional.empty())
        .or(
            () ->
                observed.primary().isEmpty()
                    ? Optional.of(withoutPrimary(observed))
                    : Optional.empty())
        .or(() -> new Membership(wanted, observed).next())
        .or(() -> Rollout.next(observed))
        .orElseGet(() -> atRest(observed));
  }

  private boolean needed(String name) {
    return wanted.member(name).isPresent() || layout.seed().members().contains(name);
  }

  /** The entry of a member that starts a set by itself, from data that it holds. */
  private Member alone(String name) {
    return wanted
        .member(name)
        .orElse(new Member(name, "", addressOf.apply(name), Collections.emptySortedMap(), true, 0))
        .withVote(true);
  }

  private static Optional<Step> foreignData(Observed observed) {
    SortedMap<String, List<String>> sets = observed.bySetId();
    sets.remove(observed.setId());
    if (sets.isEmpty()) {
      return Optional.empty();
    }
    String found =
        sets.entrySet().stream()
            .map(set -> "set " + set.getKey() + " on " + String.join(", ", set.getValue()))
            .collect(joining("; "));
    String start =
        observed.setId().isEmpty()
            ? "The volumes disagree: "
            : "This is set " + observed.setId() + ", but there is data of ";
    return Optional.of(
        new Step.Stall(
            "ForeignData",
            start + found + ". Nothing was changed. Remove the volumes that do not belong here."));
  }

  /** Without a healthy majority, the damaged files may be the best copy that there is. */
  private static Optional<Step> rebuildDamaged(Observed observed) {
    return observed.hosts().stream()
        .filter(
            host ->
                host.is(Host.Mark.DAMAGED) && observed.configuration().isMajority(observed::ready))
        .findFirst()
        .map(
            host ->
                new Step.Restart(
                    "Rebuilding",
                    "Rebuilding "
                        + host.name()
                        + " from its peers. Its damaged files stay on its volume.",
                    host.name(),
                    Step.Data.SET_ASIDE));
  }

  /** A member that has not answered may hold a set already, so all must answer first. */
  private Step found(Observed observed) {
    List<String> seed = layout.fromBackup() ? layout.seed().members() : List.of();
    List<String> silent =
        Stream.of(
                wanted.names(),
                seed,
                observed.hosts().stream().filter(Host::running).map(Host::name).toList())
            .flatMap(List::stream)
            .distinct()
            .filter(name -> observed.host(name).report().isEmpty())
            .toList();
    if (!silent.isEmpty()) {
      return observed.waitFor(
          silent, "WaitingForMembers", "The set starts once every member answers.");
    }
    List<String> strays = observed.olderVolumes().stream().filter(name -> !needed(name)).toList();
    if (!strays.isEmpty()) {
      return new Step.Stall(
          "OlderVolumes",
          "The members are empty, but volumes of an earlier set remain for "
              + String.join(", ", strays)
              + ". Bring those members back into the spec to resume it, or delete their claims to"
              + " start anew.");
    }
    // Whoever holds data but no set was restored or recovered: founded elsewhere, that data would
    // go.
    Optional<String> restored =
        observed.hosts().stream()
            .filter(host -> host.report().flatMap(Report::end).isPresent())
            .map(Host::name)
            .findFirst()
            .or(() -> seed.stream().findFirst());
    if (restored.isPresent()) {
      return foundOn(observed.identified(alone(restored.get())), "Restoring");
    }
    List<Member> members = wanted.members().stream().map(observed::identified).toList();
    Member founder =
        members.stream()
            .filter(Member::voting)
            .max(Comparator.comparingInt(Member::priority))
            .orElseThrow();
    return new Step.Found(
        "Founding",
        "Founding the set on " + founder.name() + ".",
        founder.name(),
        wanted.with(members));
  }

  static Step foundOn(Member holder, String reason) {
    return new Step.Found(
        reason,
        "Founding the set on the data of " + holder.name() + ".",
        holder.name(),
        new Configuration(List.of(holder), List.of()));
  }

  private Step withoutPrimary(Observed observed) {
    Configuration known = observed.configuration();
    List<String> silent =
        (known.members().isEmpty() ? wanted : known)
            .voters().stream().filter(name -> observed.host(name).report().isEmpty()).toList();
    boolean allEmpty =
        observed.bySetId().isEmpty()
            && silent.isEmpty()
            && observed.hosts().stream().allMatch(host -> host.report().isPresent());
    if (allEmpty
        || (!known.members().isEmpty()
            && !known.isMajority(
                name -> !observed.wiped(name) && !observed.host(name).is(Host.Mark.DAMAGED)))) {
      return new Step.Stall(
          "MajorityLost",
          "Too many voters of set "
              + observed.setId()
              + " have lost their data for a primary to be elected. Nothing was changed. Bring"
              + " their volumes back, name a survivor in spec.recovery, or restore a backup into a"
              + " new set.");
    }
    Optional<Host> hidden =
        observed.hosts().stream().filter(host -> host.state() == Host.State.READY).findFirst();
    if (hidden.isPresent() && observed.hosts().stream().allMatch(host -> host.report().isEmpty())) {
      return new Step.Stall(
          "MembersUnreachable",
          "Members are ready, but none can be asked: "
              + hidden.get().name()
              + " "
              + hidden.get().detail()
              + ". Nothing was changed. Look for a network policy, sidecar or certificate that"
              + " keeps the operator out.");
    }
    Stream<String> full = observed.hosts().stream().filter(Host::hasFullDisk).map(Host::name);
    return observed.waitFor(
        Stream.concat(silent.stream(), full).toList(),
        "NoPrimary",
        "Waiting for the members to elect a primary.");
  }

  private Step atRest(Observed observed) {
    List<String> unready = wanted.names().stream().filter(name -> !observed.ready(name)).toList();
    return unready.isEmpty()
        ? new Step.Settled("Healthy", "Every member is caught up.")
        : observed.waitFor(unready, "MemberNotReady", "");
  }
}
