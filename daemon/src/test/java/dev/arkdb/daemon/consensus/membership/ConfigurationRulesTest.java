package dev.arkdb.daemon.consensus.membership;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigurationRulesTest {
  private static Member member(String name, long id, boolean voting) {
    return new Member(name, id, name + ":1", new TreeMap<>(Map.of("zone", name)), voting, 1);
  }

  private static String objection(List<Member> members, NamedConcern... concerns) {
    return ConfigurationRules.objection(
        new Configuration(0, members, List.of(), List.of(concerns)));
  }

  private static List<Member> members(int count, int voters) {
    return IntStream.rangeClosed(1, count)
        .mapToObj(id -> member("m" + id, id, id <= voters))
        .toList();
  }

  @Test
  void boundsVotersAndMembers() {
    assertThat(objection(members(32, 9))).isNull();
    assertThat(objection(members(10, 10))).contains("1 to 9 voters");
    assertThat(objection(members(3, 0))).contains("1 to 9 voters");
    assertThat(objection(members(33, 9))).contains("at most 32 members");
  }

  @Test
  void oneDiskCannotVoteUnderTwoNames() {
    assertThat(objection(List.of(member("a", 1, true), member("b", 1, true)))).contains("a and b");
  }

  @Test
  void namesStayPlainText() {
    assertThat(objection(List.of(member("a\nb", 1, true)))).contains("control characters");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "2", "majority"})
  void concernCannotTakeTheNameOfABuiltInOne(String name) {
    var concern = new NamedConcern(name, new TreeMap<>(Map.of("zone", 2)), true);
    assertThat(objection(members(3, 3), concern)).contains("needs a name");
  }
}
