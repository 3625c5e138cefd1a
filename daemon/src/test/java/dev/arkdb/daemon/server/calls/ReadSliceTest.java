package dev.arkdb.daemon.server.calls;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class ReadSliceTest {
  private static final long MILLI = 1_000_000;

  private final ReadSlice slice = new ReadSlice();

  @Test
  void staysShortWhileTheThreadDoesLittleElse() {
    assertEquals(MILLI / 2, slice.lengthAt(100 * MILLI));
    slice.ended(101 * MILLI, true);
    assertEquals(MILLI / 2, slice.lengthAt(101 * MILLI + 1_000));
  }

  @Test
  void givesWaitingReadsAsLongAsOtherWorkTookUpToItsBound() {
    slice.ended(100 * MILLI, true);
    assertEquals(3 * MILLI, slice.lengthAt(103 * MILLI));
    assertEquals(4 * MILLI, slice.lengthAt(150 * MILLI));
  }

  @Test
  void owesNothingForTimeInWhichNoReadWaited() {
    slice.ended(100 * MILLI, false);
    assertEquals(MILLI / 2, slice.lengthAt(150 * MILLI));
  }
}
