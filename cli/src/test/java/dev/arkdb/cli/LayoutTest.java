package dev.arkdb.cli;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.type;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.data.keys.Command;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The packages inside the daemon and the client, as docs/internals/architecture.md has them. */
class LayoutTest {
  private static final JavaClasses ARK = ArchitectureTest.ARK;
  private static final String DAEMON = "dev.arkdb.daemon.";

  /** Each may use only those after it. */
  private static final List<String> LAYERS =
      List.of(
          "server",
          "server.rehearsal",
          "server.doors.http",
          "server.doors.etcd",
          "server.doors.ark",
          "server.calls",
          "server.queries",
          "server.requests",
          "server.peers",
          "server.connections",
          "server.admission",
          "server.rights",
          "server.health",
          "server.thread",
          "storage",
          "storage.format1",
          "storage.backup",
          "storage.collections",
          "storage.oplog",
          "storage.journal",
          "storage.disk",
          "codec",
          "consensus",
          "consensus.election",
          "consensus.replication",
          "consensus.identity",
          "consensus.membership",
          "consensus.commit",
          "consensus.state",
          "consensus.contract",
          "consensus.messages",
          "data",
          "data.changes",
          "data.reads",
          "data.keys",
          "data.history",
          "data.leases",
          "data.rights",
          "data.rows",
          "log.stored",
          "log");

  @ParameterizedTest
  @ValueSource(strings = {"dev.arkdb.daemon.(**)", "dev.arkdb.client.(**)"})
  void packagesFormNoCycle(String packages) {
    slices().matching(packages).should().beFreeOfCycles().check(ARK);
  }

  @Test
  void noArrowRunsBackUp() {
    for (int layer = 1; layer < LAYERS.size(); layer++) {
      noClasses()
          .that()
          .resideInAPackage(DAEMON + LAYERS.get(layer))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(
              LAYERS.subList(0, layer).stream().map(DAEMON::concat).toArray(String[]::new))
          .check(ARK);
    }
  }

  @Test
  void theClientsInternalsKnowNothingOfItsApi() {
    noClasses()
        .that()
        .resideInAPackage("dev.arkdb.client.*..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.arkdb.client")
        .check(ARK);
  }

  @Test
  void theProtocolIsEnteredThroughTheReplica() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..daemon.consensus..")
        .should()
        .dependOnClassesThat(
            resideInAPackage("..daemon.consensus..")
                .and(
                    not(
                        resideInAnyPackage("..consensus.contract", "..consensus.messages")
                            .or(type(Replica.class)))))
        .check(ARK);
  }

  @ParameterizedTest
  @CsvSource({
    "..daemon.server.., ..daemon.server.*..",
    "..daemon.storage.., ..storage.format1",
    "..daemon.storage.., ..storage.collections",
    "..daemon.storage.., ..storage.oplog",
    "dev.arkdb.client.., dev.arkdb.client.routing"
  })
  void outsidersUseNothingBehindAFrontDoor(String house, String behindTheDoor) {
    noClasses()
        .that()
        .resideOutsideOfPackage(house)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(behindTheDoor)
        .check(ARK);
  }

  @Test
  void theProtocolDoesNotLookInsideACommand() {
    noClasses()
        .that()
        .resideInAPackage("..daemon.consensus..")
        .should()
        .accessClassesThat(belongToAnyOf(Command.class))
        .check(ARK);
  }

  @Test
  void eachFactOfTheProtocolIsChangedByItsOwnerAlone() {
    fields()
        .that()
        .areDeclaredInClassesThat(
            resideInAPackage("..daemon.consensus..").and(JavaClass.Predicates.TOP_LEVEL_CLASSES))
        .and()
        .areNotFinal()
        .should()
        .bePrivate()
        .check(ARK);
  }

  @Test
  void aNameMeansOneThingInTheDaemon() {
    assertThat(ARK.that(resideInAPackage(DAEMON + ".").and(JavaClass.Predicates.TOP_LEVEL_CLASSES)))
        .filteredOn(type -> !type.getPackageName().equals(DAEMON + "wire"))
        .extracting(JavaClass::getSimpleName)
        .filteredOn(name -> !name.equals("package-info"))
        .isNotEmpty()
        .doesNotHaveDuplicates();
  }
}
