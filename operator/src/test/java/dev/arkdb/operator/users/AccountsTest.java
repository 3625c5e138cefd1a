package dev.arkdb.operator.users;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.arkdb.api.v1.Grant;
import dev.arkdb.api.v1.Right;
import dev.arkdb.api.v1.RightsChange;
import dev.arkdb.crds.user.UserGrant;
import java.util.List;
import org.junit.jupiter.api.Test;

class AccountsTest {
  private static Grant grant(String collection, String prefix, Right... rights) {
    return Grant.newBuilder()
        .setCollection(collection)
        .setPrefix(copyFromUtf8(prefix))
        .addAllRights(List.of(rights))
        .build();
  }

  @Test
  void aRoleThatIsRightGetsNoEdit() {
    List<UserGrant> wanted =
        List.of(
            new UserGrant("read", "c", "a/"),
            new UserGrant("write", "c", "a/"),
            new UserGrant("compact", "c", null));

    assertThat(
            Accounts.edits(
                "r",
                List.of(grant("c", "", Right.COMPACT), grant("c", "a/", Right.READ, Right.WRITE)),
                wanted))
        .isEmpty();
  }

  @Test
  void rightsAreTakenBeforeOthersAreGiven() {
    List<RightsChange.RoleGrant> edits =
        Accounts.edits(
            "r",
            List.of(grant("c", "a/", Right.READ, Right.WRITE), grant("", "", Right.LEASES)),
            List.of(new UserGrant("read-write", "d", null), new UserGrant("read", "c", "a/")));

    assertThat(edits)
        .extracting(RightsChange.RoleGrant::getGrant, RightsChange.RoleGrant::getRevokedList)
        .containsExactly(
            tuple(grant("c", "a/"), List.of(Right.WRITE)),
            tuple(grant("", ""), List.of(Right.LEASES)),
            tuple(grant("d", "", Right.READ, Right.WRITE), List.of()));
  }
}
