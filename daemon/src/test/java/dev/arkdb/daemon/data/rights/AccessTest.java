package dev.arkdb.daemon.data.rights;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AccessTest {
  private static final List<Bytes> KEYS =
      Stream.of("a", "a\0", "a/1", "b", "c", "d", "e").map(key -> Bytes.utf8("c\0" + key)).toList();

  private static Span randomSpan(Random random) {
    int from = random.nextInt(KEYS.size() - 1);
    return new Span(
        KEYS.get(from), KEYS.get(from + 1 + random.nextInt(Math.min(3, KEYS.size() - 1 - from))));
  }

  private static Access of(List<UserRole> roles) {
    return new Access(
        "u", true, List.of(), roles.stream().map(role -> UserRole.decode(role.encode())).toList());
  }

  /** Every range begins and ends at one of the keys, so those keys stand for all others. */
  @Test
  void rangesOfSeveralRolesAddUpToWhatTheirKeysSay() {
    var random = new Random(1);
    for (int round = 0; round < 5_000; round++) {
      var roles = new ArrayList<UserRole>();
      for (int left = random.nextInt(4); left > 0; left--) {
        roles.add(
            new UserRole(
                Stream.generate(
                        () ->
                            new UserRole.Grant(
                                randomSpan(random),
                                Set.of(random.nextInt(3) == 0 ? Right.WRITE : Right.READ)))
                    .limit(random.nextInt(4))
                    .toList()));
      }
      Access access = of(roles);
      Span asked = randomSpan(random);
      List<Bytes> within = KEYS.stream().filter(asked::contains).toList();
      List<Bytes> granted =
          within.stream()
              .filter(
                  key ->
                      roles.stream()
                          .flatMap(role -> role.grants().stream())
                          .anyMatch(
                              grant ->
                                  grant.rights().contains(Right.READ)
                                      && grant.keys().contains(key)))
              .toList();

      assertThat(within.stream().filter(key -> access.may(Right.READ, key))).isEqualTo(granted);
      assertThat(access.may(Right.READ, asked)).isEqualTo(granted.equals(within));
      assertThat(access.maySome(Right.READ, asked)).isEqualTo(!granted.isEmpty());
      assertThat(
              KEYS.stream()
                  .filter(
                      key -> access.readable(asked).stream().anyMatch(part -> part.contains(key))))
          .isEqualTo(granted);
    }
  }

  @Test
  void aCollectionEndsBeforeOneWhoseNameBeginsAlikeAndNoRoleReachesArksOwnRows() {
    Access access =
        of(
            List.of(
                new UserRole(
                    List.of(
                        new UserRole.Grant(
                            StoredKeys.keysOf(Bytes.utf8("c")), Set.of(Right.READ))))));

    assertThat(access.may(Right.READ, Bytes.utf8("c\0k"))).isTrue();
    assertThat(access.hasAnyRight(StoredKeys.keysOf(Bytes.utf8("c2")))).isFalse();
    assertThat(Access.ALL.hasAnyRight(StoredKeys.OWN)).isFalse();
  }
}
