package dev.arkdb.operator.status;

import dev.arkdb.crds.ReplicaSetSpec;
import dev.arkdb.crds.ReplicaSetStatus;
import dev.arkdb.crds.ZoneSpec;
import dev.arkdb.operator.plan.Layout;
import dev.arkdb.operator.plan.Recovery;
import dev.arkdb.operator.plan.WriteConcern;
import dev.arkdb.operator.plan.Zone;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;

/** Turns a spec into what the planner takes. */
public final class Specs {
  private Specs() {}

  public static Layout layout(String name, ReplicaSetSpec spec) {
    return new Layout(
        name,
        spec.members(),
        spec.zones().stream().map(Specs::zone).toList(),
        spec.writeConcerns().stream()
            .map(
                concern ->
                    new WriteConcern(
                        concern.name(), new TreeMap<>(concern.tags()), concern.majority()))
            .toList(),
        spec.restore() != null);
  }

  /** Empty if none is declared, or if the set has had another primary since. */
  public static Optional<Recovery> recovery(ReplicaSetSpec spec, ReplicaSetStatus status) {
    return Optional.ofNullable(spec.recovery())
        .filter(
            declared ->
                !declared.setId().equals(status.setId())
                    || Objects.equals(declared.term(), status.term()))
        .map(declared -> new Recovery(declared.survivor(), declared.setId()));
  }

  private static Zone zone(ZoneSpec zone) {
    var tags = new TreeMap<>(zone.tags());
    tags.put("zone", zone.name());
    if (zone.dataCenter() != null) {
      tags.put("dataCenter", zone.dataCenter());
    }
    return new Zone(zone.name(), tags, zone.priority(), Optional.ofNullable(zone.members()));
  }
}
