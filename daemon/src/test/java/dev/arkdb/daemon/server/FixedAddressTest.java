package dev.arkdb.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import java.util.List;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FixedAddressTest {
  private static final Configuration SET =
      new Configuration(
          7,
          List.of(new Member("s-0", 1, "s-0.s-members.shop.svc:7400", new TreeMap<>(), true, 1)),
          List.of(),
          List.of());

  @ParameterizedTest
  @CsvSource({
    "1, s-0.s-members.shop.svc:7400, false, the member itself",
    "1, s-0.s-members.test.svc:7400, true, another namespace",
    "1, t-0.t-members.shop.svc:7400, true, another set",
    "1, s-1.s-members.shop.svc:7400, true, another pod",
    "2, s-1.s-members.shop.svc:7400, false, a newcomer",
    "2, s-1.s-members.test.svc:7400, true, a newcomer in another namespace"
  })
  void aDirectoryIsACopyWhereItsLogDoesNotPutIt(
      long id, String address, boolean copy, String what) {
    assertThat(FixedAddress.isCopy(SET, id, address)).as(what).isEqualTo(copy);
  }

  @Test
  void aDirectoryOfNoSetIsNoCopy() {
    assertThat(FixedAddress.isCopy(Configuration.NONE, 1, "s-0.s-members.shop.svc:7400")).isFalse();
  }
}
