package dev.arkdb.operator.plan;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Everything that was seen of one set.
 *
 * @param recordedSetId the id that the set was last known by, or empty if it never had a primary
 * @param olderVolumes the members whose volumes are older than the resource
 */
public record Observed(String recordedSetId, List<Host> hosts, List<String> olderVolumes) {
  public Observed {
    hosts = hosts.stream().sorted(Comparator.comparing(Host::name)).toList();
  }

  public Host host(String name) {
    return hosts.stream()
        .filter(host -> host.name().equals(name))
        .findFirst()
        .orElse(Host.absent(name));
  }

  /** The members that answer, by the id of the set whose data they hold. */
  SortedMap<String, List<String>> bySetId() {
    var sets = new TreeMap<String, List<String>>();
    for (Host host : hosts) {
      host.report()
          .map(Report::setId)
          .filter(id -> !id.isEmpty())
          .ifPresent(id -> sets.computeIfAbsent(id, unused -> new ArrayList<>()).add(host.name()));
    }
    return sets;
  }

  /** The set's id, or empty if it has none or the volumes disagree. */
  public String setId() {
    return recordedSetId.isEmpty() && bySetId().size() == 1 ? bySetId().firstKey() : recordedSetId;
  }

  private Stream<Host> holders() {
    String id = setId();
    return hosts.stream().filter(host -> !id.isEmpty() && host.holds(id));
  }

  /** A deposed primary may not know it yet, so the highest term wins. */
  public Optional<Host> primary() {
    return holders()
        .filter(host -> host.report().orElseThrow().primary())
        .max(Comparator.comparingLong(host -> host.report().orElseThrow().term()));
  }

  /** The primary's report, or else the one with the latest configuration. */
  public Optional<Report> view() {
    return primary()
        .flatMap(Host::report)
        .or(
            () ->
                holders()
                    .flatMap(host -> host.report().stream())
                    .max(Comparator.comparing(Report::configurationId)));
  }

  public Configuration configuration() {
    return view().map(Report::configuration).orElse(Configuration.EMPTY);
  }

  /** Whether the configuration is final, so that whoever it leaves out can be stopped. */
  public boolean configurationIsFinal() {
    return primary()
        .flatMap(Host::report)
        .filter(
            view ->
                !view.changing()
                    && holders()
                        .noneMatch(host -> host.report().orElseThrow().term() > view.term()))
        .isPresent();
  }

  /** Whether the member answers from another volume than the one that the configuration knows. */
  public boolean wiped(String name) {
    return configuration()
        .member(name)
        .flatMap(
            member ->
                host(name)
                    .report()
                    .filter(report -> !report.storageId().equals(member.storageId())))
        .isPresent();
  }

  /**
   * The pod, the member and the primary must all agree. Each alone can lag, and the next member
   * would be restarted while this one does not serve yet.
   */
  public boolean ready(String name) {
    Host host = host(name);
    return host.state() == Host.State.READY
        && host.report().filter(Report::caughtUp).isPresent()
        && !host.hasFullDisk()
        && !host.hasOtherData()
        && !wiped(name)
        && primary()
            .flatMap(Host::report)
            .filter(view -> view.keepingUp().contains(name))
            .isPresent();
  }

  /** Why a member is not ready, as the rest of a sentence that starts with its name. */
  public String trouble(String name) {
    if (host(name).report().isEmpty() || host(name).is(Host.Mark.OBSTRUCTED)) {
      return host(name).detail();
    }
    Report.Disk disk = host(name).report().orElseThrow().disk();
    if (disk != Report.Disk.WELL) {
      return switch (disk) {
        case FULL ->
            "has a full disk, and takes no more data. Raise spec.storage.size, or delete keys";
        case IN_DOUBT ->
            "has a volume that may have gone back in time, and counts once it has caught up";
        case DIFFERS ->
            "holds other data than the rest, and has stopped serving. Delete its claim to rebuild"
                + " it";
        default ->
            "has a disk that does not finish its writes. Check it, or delete the claim to replace"
                + " it";
      };
    }
    if (wiped(name)) {
      return "has lost its data, and cannot vote until it is admitted again";
    }
    if (host(name)
        .report()
        .filter(report -> !report.setId().isEmpty() && !report.setId().equals(setId()))
        .isPresent()) {
      return "holds the data of another set";
    }
    int level = view().map(report -> report.software().inLog()).orElse(1);
    if (host(name).report().orElseThrow().software().supported() < level) {
      return "runs a release that does not support the set's feature level "
          + level
          + ", and takes no part until spec.image names a later one";
    }
    if (configuration().member(name).isEmpty()) {
      return "is not in the configuration";
    }
    return primary().isEmpty() ? "has no primary" : "is catching up";
  }

  /** The entry that would admit a member that answers. */
  Member identified(Member member) {
    return member.withStorageId(host(member.name()).report().orElseThrow().storageId());
  }

  /** The step for when these members are needed and are not ready. */
  Step waitFor(List<String> names, String reason, String consequence) {
    String causes =
        names.stream().map(name -> name + " " + trouble(name) + ".").collect(joining(" "));
    String message = (causes + " " + consequence).strip();
    List<Host> awaited = names.stream().map(this::host).toList();
    if (awaited.stream().anyMatch(host -> host.is(Host.Mark.REFUSED))) {
      return new Step.Stall("ApiRefused", message);
    } else if (awaited.stream()
        .anyMatch(host -> host.state() == Host.State.FAILING || host.is(Host.Mark.OBSTRUCTED))) {
      return new Step.Stall("MemberFailing", message);
    } else if (awaited.stream().anyMatch(Host::hasOtherData)) {
      return new Step.Stall("DataDiffers", message);
    }
    return awaited.stream().anyMatch(Host::hasFullDisk)
        ? new Step.Stall("DiskFull", message)
        : new Step.Wait(reason, message);
  }
}
