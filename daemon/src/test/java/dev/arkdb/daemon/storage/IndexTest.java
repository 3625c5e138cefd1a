package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IndexTest {
  private final PageCache pages =
      new PageCache(DataFile.empty(new SimulatedDisk().open("data")), 1 << 20);
  private final Records records = new Records(pages);
  private final Index index = new Index(records, Index.create(records), 16 << 10);

  @ParameterizedTest
  @ValueSource(ints = {0, 60, 1150})
  void agreesWithASortedMapAsItGrowsAndShrinks(int longestPadding) {
    var random = new SplittableRandom(longestPadding);
    var model = new TreeMap<Bytes, Long>();
    for (int i = 1; i <= 60_000; i++) {
      int number = random.nextInt(8000);
      Bytes key = Bytes.utf8(number + "\u00ff".repeat(number * 31 % (longestPadding / 2 + 1)));
      boolean growing = i / 15_000 % 2 == 0;
      if (growing && i % 4 != 0) {
        index.put(key.array(), i);
        model.put(key, (long) i);
      } else if (model.ceilingKey(key) != null) {
        Bytes present = model.ceilingKey(key);
        index.remove(present.array());
        model.remove(present);
      }
      assertThat(index.get(key.array())).isEqualTo(model.getOrDefault(key, Records.NONE));
      if (i % 2000 == 0) {
        assertThat(scan(key)).isEqualTo(List.copyOf(model.tailMap(key).entrySet()));
      }
    }
  }

  @Test
  void aQueueOfKeysThatComeAndGoTakesNoMoreRoomAsItMovesOn() {
    int pagesAtFirst = pages.pages();
    for (int i = 0; i < 200_000; i++) {
      index.put(queued(i), i + 1);
      if (i >= 1000) {
        index.remove(queued(i - 1000));
      }
    }

    assertThat(pages.pages()).isEqualTo(pagesAtFirst);
    assertThat(scan(Bytes.EMPTY)).hasSize(1000);
  }

  @Test
  void aRecordReadsBackWhateverItsSizeWasBefore() {
    var random = new SplittableRandom(1);
    long id = records.add(new byte[0]);
    for (int i = 0; i < 5000; i++) {
      var bytes = new byte[i < 1200 ? i : random.nextInt(1 << random.nextInt(1, 18))];
      random.nextBytes(bytes);
      if (i % 3 == 0) {
        records.set(id, bytes);
      } else {
        id = records.replace(id, bytes);
      }
      assertThat(records.get(id)).isEqualTo(bytes);
    }
    assertThat((long) pages.pages() * Page.SIZE).isLessThan(3 << 20);
  }

  private static byte[] queued(int number) {
    return ByteBuffer.allocate(20).putInt(number).array();
  }

  private List<Map.Entry<Bytes, Long>> scan(Bytes from) {
    var found = new ArrayList<Map.Entry<Bytes, Long>>();
    index.scan(from.array(), (key, id) -> found.add(Map.entry(Bytes.wrap(key), id)));
    return found;
  }
}
