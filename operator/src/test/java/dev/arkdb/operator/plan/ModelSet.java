package dev.arkdb.operator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Members as the planner sees them. It carries out steps, and fails on one that a daemon would
 * refuse or that would cost the majority.
 */
public final class ModelSet {
  private static final class Disk {
    final String id;
    String setId = "";
    boolean restored;

    Disk(String id) {
      this.id = id;
    }
  }

  private final Map<String, Disk> disks = new TreeMap<>();
  final Set<String> full = new TreeSet<>();
  final Set<String> differing = new TreeSet<>();
  final TreeMap<String, String> requiredConcerns = new TreeMap<>();
  private final Set<String> down = new TreeSet<>();
  private Configuration configuration = Configuration.EMPTY;
  private String setId = "";
  private String primary = "";
  private String secludedSetId = "none";
  private int serial;
  private long term;
  private long changes;

  /** The member's answer. Its disk is made when it is first asked. */
  public synchronized Optional<Report> report(String name) {
    Disk disk = disks.computeIfAbsent(name, unused -> new Disk("disk-" + ++serial));
    if (down.contains(name)) {
      return Optional.empty();
    }
    elect();
    boolean ours = !setId.isEmpty() && disk.setId.equals(setId);
    boolean adrift = disk.restored || (!disk.setId.isEmpty() && primary.isEmpty());
    return Optional.of(
        new Report(
            disk.id,
            disk.setId,
            name.equals(primary),
            ours ? term : 0,
            !primary.isEmpty() && present(name),
            ours ? configuration : Configuration.EMPTY,
            new Position(1, ours ? changes : 0),
            false,
            new TreeSet<>(configuration.names().stream().filter(this::present).toList()),
            requiredConcerns,
            adrift ? Optional.of(new Position(term, 7)) : Optional.empty(),
            List.of(),
            new Report.Software("1.0", 2, 2),
            full.contains(name)
                ? Report.Disk.FULL
                : differing.contains(name) ? Report.Disk.DIFFERS : Report.Disk.WELL));
  }

  private boolean present(String name) {
    return !down.contains(name)
        && !setId.equals(secludedSetId)
        && disks.containsKey(name)
        && disks.get(name).setId.equals(setId)
        && configuration
            .member(name)
            .filter(member -> member.storageId().equals(disks.get(name).id))
            .isPresent();
  }

  private void elect() {
    List<Member> voters =
        configuration.members().stream()
            .filter(member -> member.voting() && present(member.name()))
            .toList();
    if (!configuration.isMajority(this::present)) {
      primary = "";
      return;
    }
    Member best = voters.stream().max(Comparator.comparingInt(Member::priority)).orElseThrow();
    if (voters.stream()
        .noneMatch(
            member -> member.name().equals(primary) && member.priority() == best.priority())) {
      primary = best.name();
      term++;
    }
  }

  public synchronized void take(Step.Call call) {
    if (call instanceof Step.Found found) {
      assertThat(disks.get(found.member()).setId).as("the founder's set").isEmpty();
      setId = "set-" + ++serial;
      disks.get(found.member()).restored = false;
      install(found.configuration());
    } else if (call instanceof Step.Reconfigure change) {
      assertThat(change.member()).isEqualTo(primary);
      assertThat(change.basedOn().opid()).isEqualTo(changes);
      assertThat(change.configuration().members()).hasSizeLessThanOrEqualTo(32);
      assertThat(change.configuration().voters()).hasSizeBetween(1, 9);
      for (Member member : change.configuration().members()) {
        boolean known =
            configuration
                .member(member.name())
                .filter(old -> old.storageId().equals(member.storageId()))
                .isPresent();
        assertThat(member.voting() && !known).as("%s votes as a stranger", member.name()).isFalse();
      }
      install(change.configuration());
      assertThat(configuration.isMajority(this::present))
          .as("a majority after the change")
          .isTrue();
    } else if (call instanceof Step.HandOver handOver) {
      assertThat(configuration.voters()).contains(handOver.successor());
      primary = handOver.successor();
      term++;
    }
  }

  private void install(Configuration next) {
    configuration = next;
    changes++;
    for (Member member : next.members()) {
      Disk disk = disks.get(member.name());
      if (disk != null && disk.id.equals(member.storageId()) && disk.setId.isEmpty()) {
        disk.setId = setId;
      }
    }
  }

  /** From now on the disks of this set are copies, which contact nobody. */
  synchronized void seclude() {
    secludedSetId = setId;
  }

  public synchronized void wipe(String name) {
    disks.remove(name);
  }

  /** As {@code ark restore} and {@code ark recover} leave a directory. */
  public synchronized void cutLoose(String name) {
    var disk = new Disk("disk-" + ++serial);
    disk.restored = true;
    disks.put(name, disk);
  }

  public synchronized void stop(String name) {
    down.add(name);
  }

  public synchronized void start(String name) {
    down.remove(name);
  }

  public synchronized Configuration configuration() {
    return configuration;
  }

  public synchronized String primary() {
    elect();
    return primary;
  }
}
