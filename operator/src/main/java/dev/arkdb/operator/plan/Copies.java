package dev.arkdb.operator.plan;

import static java.util.stream.Collectors.joining;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Finds volumes that were copied from members elsewhere, as a snapshot or Velero leaves them. */
record Copies(UnaryOperator<String> addressOf) {

  /**
   * Members never change their addresses here, so a log that gives others was written elsewhere.
   */
  boolean includes(Host host) {
    Report report = host.report().orElse(null);
    if (report == null || report.configuration().members().isEmpty()) {
      return false;
    }
    List<Member> members = report.configuration().members();
    return members.stream()
        .filter(member -> member.storageId().equals(report.storageId()))
        .findFirst()
        .map(own -> !own.address().equals(addressOf.apply(host.name())))
        .orElseGet(() -> members.stream().noneMatch(this::isInThisDomain));
  }

  private boolean isInThisDomain(Member member) {
    return member.address().equals(addressOf.apply(member.name()));
  }

  Optional<Step> stall(Observed observed) {
    List<Host> copies =
        observed.hosts().stream()
            .filter(host -> host.holds(observed.setId()) && includes(host))
            .toList();
    if (copies.isEmpty()) {
      return Optional.empty();
    }
    String found =
        "The volumes of %s are copies from members of set %s at other addresses. Nothing was changed. "
            .formatted(copies.stream().map(Host::name).collect(joining(", ")), observed.setId());
    Host latest =
        copies.stream()
            .max(
                Comparator.comparing(
                    host -> host.report().flatMap(Report::end).orElse(new Position(0, 0))))
            .orElseThrow();
    String cure =
        observed.primary().isPresent()
            ? "Delete those claims and their pods, and the members are rebuilt from their peers."
            : "To make them a set of their own, give spec.recovery the setId and term of this"
                + " status, and a survivor. Of those that answer, "
                + latest.name()
                + " has the latest log.";
    return Optional.of(new Step.Stall("CopiedVolumes", found + cure));
  }
}
