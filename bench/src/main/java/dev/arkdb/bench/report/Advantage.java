package dev.arkdb.bench.report;

import dev.arkdb.bench.systems.Contender;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;

/**
 * Ark against one peer. Above 1, Ark is better.
 *
 * @param ratio of the medians
 * @param least Ark's worst sample against the peer's best
 * @param most Ark's best sample against the peer's worst
 */
record Advantage(Contender peer, double ratio, double least, double most) {
  /** Against the better peer that was measured; none if Ark or every peer is missing. */
  static Optional<Advantage> of(Measure measure, Map<Contender, Samples> samples) {
    Samples ark = samples.get(Contender.ARK);
    if (ark == null) {
      return Optional.empty();
    }
    return samples.entrySet().stream()
        .filter(peer -> peer.getKey() != Contender.ARK)
        // ZooKeeper promises no linearizable read.
        .filter(peer -> measure != Measure.READS || peer.getKey() == Contender.ETCD)
        .map(
            peer ->
                measure.moreIsBetter
                    ? between(peer.getKey(), ark, peer.getValue())
                    : between(peer.getKey(), peer.getValue(), ark))
        .min(Comparator.comparingDouble(Advantage::ratio));
  }

  private static Advantage between(Contender peer, Samples above, Samples below) {
    return new Advantage(
        peer,
        above.median() / below.median(),
        above.least() / below.most(),
        above.most() / below.least());
  }

  @Override
  public String toString() {
    String spread =
        least == most ? "" : " (" + Samples.text(least) + "–" + Samples.text(most) + ")";
    return Samples.text(ratio) + "×" + spread;
  }
}
