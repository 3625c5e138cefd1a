package dev.arkdb.cli.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.api.v1.Gtid;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.output.Json;
import dev.arkdb.client.Version;
import org.junit.jupiter.api.Test;

class StatusViewTest {
  private static MemberStatus member(String name, Role role, String source, String last) {
    Gtid gtid = Version.parse(last).toGtid();
    return MemberStatus.newBuilder()
        .setMember(Member.newBuilder().setName(name).setAddress(name + ":1").setVoting(true))
        .setRole(role)
        .setSyncSource(source)
        .setLastGtid(gtid)
        .setCommitGtid(gtid)
        .build();
  }

  @Test
  void membersStandUnderTheirSourcesEvenInALoop() {
    var status =
        SetStatus.newBuilder()
            .setSetId("s")
            .setTerm(3)
            .setFeatureLevel(1)
            .setPrimary("b")
            .addMembers(member("a", Role.SECONDARY, "b", "3.8"))
            .addMembers(member("b", Role.PRIMARY, "", "3.9"))
            .addMembers(member("c", Role.SECONDARY, "a", "2.40"))
            .addMembers(member("d", Role.UNREACHABLE, "e", "3.1"))
            .addMembers(member("e", Role.SECONDARY, "d", "3.1"))
            .addWarnings("Careful.")
            .build();

    assertThat(StatusView.text(status))
        .isEqualTo(
            """
            Set s, term 3, primary b

            NAME      ADDRESS   ROLE          VOTING   LAST   COMMIT   LAG   TAGS
            b         b:1       PRIMARY       yes      3.9    3.9      0
            └─ a      a:1       SECONDARY     yes      3.8    3.8      1
               └─ c   c:1       SECONDARY     yes      2.40   2.40     >9
            d         d:1       UNREACHABLE   yes      3.1    3.1      ?
            └─ e      e:1       SECONDARY     yes      3.1    3.1      8

            Feature level 1. Release not known: a, b, c, d, e.
            Warning: Careful.\
            """);
  }

  @Test
  void releasesAreShownWithTheLevel() {
    MemberStatus upgraded =
        member("a", Role.PRIMARY, "", "1.1").toBuilder()
            .setRelease("0.2")
            .setFeatureLevel(2)
            .build();
    var status =
        SetStatus.newBuilder()
            .setSetId("s")
            .setFeatureLevel(1)
            .addMembers(upgraded)
            .addMembers(
                member("b", Role.SECONDARY, "a", "1.1").toBuilder()
                    .setRelease("0.1")
                    .setFeatureLevel(1))
            .build();

    assertThat(StatusView.text(status))
        .endsWith(
            "Feature level 1. Release 0.2, which supports level 2: a. Release 0.1, which"
                + " supports level 1: b.");
    assertThat(Json.write(StatusView.json(status)).replace('"', '\''))
        .contains("'release':'0.2','featureLevel':2}", "'release':'0.1','featureLevel':1}")
        .endsWith("'featureLevel':1}");
  }

  @Test
  void jsonHasTheDocumentedFieldsAndNullForNoPrimary() {
    var status =
        SetStatus.newBuilder()
            .setSetId("s")
            .setTerm(3)
            .addMembers(member("a", Role.SECONDARY, "", "2.10"))
            .build();

    assertThat(Json.write(StatusView.json(status)).replace('"', '\''))
        .startsWith(
            "{'setId':'s','term':3,'primary':null,'members':[{'name':'a','address':'a:1','role':'SECONDARY','voting':true,'priority':0,'tags':{},'lastGtid':'2.10','commitGtid':'2.10','syncSource':null,");
  }
}
