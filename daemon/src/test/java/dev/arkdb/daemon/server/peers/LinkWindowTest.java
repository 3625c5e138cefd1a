package dev.arkdb.daemon.server.peers;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.wire.WireEnvelope;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A sender that always has data, on a path with one queue of unlimited depth. */
class LinkWindowTest {
  private static final long MILLISECOND = 1_000_000;
  private static final long DELAY = 125 * MILLISECOND;

  private record Receipt(long mark, long at) {}

  private final LinkWindow window = new LinkWindow(DELAY);
  private final ArrayDeque<Receipt> receipts = new ArrayDeque<>();
  private long now;
  private long pathFreeAt;
  private long longestQueue;
  private long bytes;

  @ParameterizedTest
  @CsvSource({"1, 1", "5, 1", "5, 200", "100, 20", "200, 200", "1000, 1"})
  void fillsThePathButNotItsQueue(int megabits, int roundTripMillis) {
    run(5_000, megabits, roundTripMillis);
    assertThat(longestQueue).isLessThan(3 * DELAY);

    run(5_000, megabits, roundTripMillis);
    assertThat(bytes).isGreaterThan(5L * megabits * 125_000 * 9 / 10);
    assertThat(longestQueue).isLessThan(2 * DELAY);
  }

  @Test
  void followsAPathThatSlowsDownOrGetsLonger() {
    run(2_000, 100, 1);
    run(10_000, 5, 1);
    run(2_000, 5, 1);
    assertThat(longestQueue).isLessThan(2 * DELAY);

    run(20_000, 50, 300);
    run(4_000, 50, 300);
    assertThat(bytes).isGreaterThan(4L * 50 * 125_000 * 9 / 10);
  }

  @Test
  void forgetsASpeedThatItHasNotSeenLately() {
    run(2_000, 1_000, 1);
    for (int second = 0; second < 3; second++) {
      advance(1_000);
    }

    run(100, 5, 1);

    assertThat(longestQueue).isLessThan(2 * DELAY);
  }

  @Test
  void aMessageInPiecesArrivesWholeAndInOrder() throws InvalidProtocolBufferException {
    var part =
        WireEnvelope.SnapshotPart.newBuilder()
            .setNext(ByteString.copyFromUtf8("0123456789".repeat(1_000)));
    WireEnvelope large = WireEnvelope.newBuilder().setFrom(7).setSnapshotPart(part).build();
    WireEnvelope small = WireEnvelope.newBuilder().setFrom(7).setTrimmed(1).build();
    var cutter = new MessagePieces.Cutter();
    List.of(large, small, large).forEach(cutter::add);
    var joiner = new MessagePieces.Joiner();
    var arrived = new ArrayList<WireEnvelope>();

    while (!cutter.isEmpty()) {
      arrived.add(joiner.add(cutter.next(4_096)));
    }

    assertThat(arrived).hasSize(7).allMatch(envelope -> envelope.getFrom() == 7);
    assertThat(arrived)
        .filteredOn(envelope -> !envelope.hasPiece())
        .containsExactly(large, small, large);
  }

  private void run(int millis, int megabits, int roundTripMillis) {
    longestQueue = 0;
    bytes = 0;
    for (int elapsed = 0; elapsed < millis; elapsed++) {
      while (window.hasRoom()) {
        int piece = window.pieceBytes();
        window.sent(piece);
        bytes += piece;
        pathFreeAt = Math.max(pathFreeAt, now) + piece * 8_000L / megabits;
        longestQueue = Math.max(longestQueue, pathFreeAt - now);
        receipts.add(new Receipt(window.mark(now), pathFreeAt + roundTripMillis * MILLISECOND));
      }
      advance(1);
    }
  }

  private void advance(int millis) {
    long end = now + millis * MILLISECOND;
    while (!receipts.isEmpty() && receipts.getFirst().at() <= end) {
      Receipt receipt = receipts.removeFirst();
      window.received(receipt.mark(), receipt.at());
    }
    now = end;
    window.age(now);
  }
}
