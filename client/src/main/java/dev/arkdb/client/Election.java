package dev.arkdb.client;

import static com.google.protobuf.ByteString.copyFromUtf8;

import com.google.protobuf.ByteString;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** A lock whose holder, the leader, tells others something of itself, such as its address. */
public final class Election {
  /** The token is that of the leader's {@link Lock}. */
  public record Leader(ByteString announcement, long token) {
    /** The announcement, read as UTF-8. */
    public String text() {
      return announcement.toStringUtf8();
    }
  }

  private final ArkClient ark;
  private final LockKeys keys;

  Election(ArkClient ark, String name) {
    this.ark = ark;
    keys = new LockKeys(name);
  }

  /** Waits until this candidate leads. Close the lock to resign. See {@link ArkClient#lock}. */
  public Lock campaign(String announcement, Duration timeToLive) {
    return Lock.acquire(ark, keys.name(), copyFromUtf8(announcement), timeToLive, null)
        .orElseThrow();
  }

  /** Empty between two leaders. */
  public Optional<Leader> leader() {
    List<Item> items = collection().scan(leaderKeys()).toList();
    return items.size() < 2
        ? Optional.empty()
        : Optional.of(new Leader(items.get(1).value(), Long.parseLong(items.get(0).text())));
  }

  /** Gives changes whenever the leader changes. Open it first, and then ask for {@link #leader}. */
  public Watch watch() {
    return collection().watch(leaderKeys());
  }

  private ArkCollection collection() {
    return ark.collection(LockKeys.COLLECTION);
  }

  private Range leaderKeys() {
    return Range.prefix(keys.holder()).before(keys.announcement() + "\0");
  }
}
