package dev.arkdb.daemon.data.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A history that has jumped from revision 5 to 100, and from 102 to 200. */
class GapsTest {
  private static final Bytes NAME = Bytes.utf8("h");
  private final Draft draft =
      new Draft(
          Rows.in(new TreeMap<>()),
          ImpliedChanges.NONE,
          new Gtid(1, 1),
          ImpliedChanges.LEVEL,
          StepSizes.USUAL);
  private final Gaps gaps;

  GapsTest() {
    Gaps.NONE.storeWith(draft, NAME, 1, 6, 100);
    Gaps.of(draft, NAME).storeWith(draft, NAME, 1, 103, 200);
    gaps = Gaps.of(draft, NAME);
  }

  @ParameterizedTest
  @CsvSource({"5, 5", "6, 100", "99, 100", "102, 102", "103, 200", "200, 200"})
  void aSkippedRevisionLeadsToTheNextThatExists(long revision, long landing) {
    assertThat(gaps.landing(revision)).isEqualTo(landing);
  }

  @ParameterizedTest
  @CsvSource({"1, 201", "2, 200", "3, 102", "5, 100", "6, 5", "10, 1", "50, 1"})
  void skippedRevisionsDoNotCountAmongThoseToKeep(long kept, long oldest) {
    assertThat(new Revisions(201, 1, 1, 1, Bytes.EMPTY).keeping(kept, draft, NAME).oldest())
        .isEqualTo(oldest);
  }
}
