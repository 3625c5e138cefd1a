package dev.arkdb.cli;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Imports point one way, and the cores stay pure. A rule that matches no class fails. */
class ArchitectureTest {
  static final JavaClasses ARK =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.arkdb");

  private static final Pattern IMPURE =
      Pattern.compile(
          String.join(
              "|",
              "java\\.lang\\.(Thread|ThreadLocal|Runtime|Process|ProcessBuilder)\\..*",
              "java\\.lang\\.System\\.(?!arraycopy).*",
              "java\\.lang\\.(Strict)?Math\\.random.*",
              "java\\.lang\\.Object\\.(wait|notify).*",
              "java\\.time\\.(Clock\\..*|\\w+\\.now\\(.*)",
              "java\\.util\\.(Date|Calendar|Timer)\\..*",
              "java\\.util\\.(Splittable)?Random\\.<init>\\(\\)",
              "java\\.util\\.UUID\\.randomUUID.*",
              "java\\.util\\.Collections\\.shuffle\\(java\\.util\\.List\\)",
              "java\\.util\\.random\\.RandomGenerator\\.(of|getDefault).*",
              "java\\.util\\..*\\.parallel(Stream)?\\(\\)",
              "java\\.util\\.concurrent\\..*",
              "java\\.security\\.SecureRandom\\..*",
              "java\\.(net|nio\\.file|nio\\.channels)\\..*",
              "java\\.io\\.(File|RandomAccessFile).*"));

  @ParameterizedTest
  @ValueSource(
      strings = {"..daemon.consensus.. ..daemon.data.. ..daemon.log..", "..operator.plan.."})
  void aCoreUsesTheJdkAndItsOwnDataAlone(String packages) {
    String[] core = packages.split(" ");
    classes()
        .that()
        .resideInAnyPackage(core)
        .should()
        .onlyDependOnClassesThat(
            resideInAnyPackage(core).or(resideInAnyPackage("java..", "org.jspecify..")))
        .check(ARK);
    noClasses()
        .that()
        .resideInAnyPackage(core)
        .should()
        .accessTargetWhere(
            DescribedPredicate.<JavaAccess<?>>describe(
                "is a clock, thread, socket, file or global random",
                access -> IMPURE.matcher(access.getTarget().getFullName()).matches()))
        .check(ARK);
  }

  @Test
  void theClientNeedsGrpcAndProtobufAlone() {
    classes()
        .that()
        .resideInAPackage("dev.arkdb.client..")
        .should()
        .onlyDependOnClassesThat(
            resideInAnyPackage(
                "dev.arkdb.client..",
                "dev.arkdb.api..",
                "io.grpc..",
                "com.google.protobuf..",
                "java..",
                "javax..",
                "org.jspecify.."))
        .check(ARK);
  }

  @Test
  void onlyTheCommandLineKnowsBothTheDaemonAndTheOperator() {
    noClasses()
        .that()
        .resideOutsideOfPackages("dev.arkdb.daemon..", "dev.arkdb.cli..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.arkdb.daemon..")
        .check(ARK);
    noClasses()
        .that()
        .resideInAPackage("dev.arkdb.daemon..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.arkdb.operator..", "dev.arkdb.crds..", "io.fabric8..")
        .check(ARK);
  }

  /** The launcher gives these commands a few jars alone. */
  @ParameterizedTest
  @ValueSource(strings = {"put", "get", "delete", "incr", "scan", "export", "status", "health"})
  void anEverydayCommandNeedsOnlyTheJarsThatItIsGiven(String name) {
    var reached = new HashSet<JavaClass>();
    var queue =
        new ArrayDeque<>(List.of(ARK.get(Ark.class), ARK.get(Commands.named(name).getClass())));
    while (!queue.isEmpty()) {
      JavaClass next = queue.remove();
      if (reached.add(next)
          && next.getName().startsWith("dev.arkdb.")
          && !next.isEquivalentTo(Commands.class)) {
        next.getDirectDependenciesFromSelf()
            .forEach(use -> queue.add(use.getTargetClass().getBaseComponentType()));
      }
    }
    String given =
        "(dev.arkdb.(cli|client|api)|java|javax|picocli|io.grpc|com.google.(protobuf|common)"
            + "|com.fasterxml.jackson.core|org.apache.commons.text|org.jspecify)\\..*|[a-z]+";
    assertThat(reached)
        .extracting(JavaClass::getName)
        .contains("io.grpc.ManagedChannel")
        .filteredOn(type -> !type.matches(given))
        .isEmpty();
  }

  @Test
  void theDataCommandsGoThroughTheClient() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "dev.arkdb.cli.data..",
            "dev.arkdb.cli.bulk..",
            "dev.arkdb.cli.collections..",
            "dev.arkdb.cli.lock..",
            "dev.arkdb.cli.records..",
            "dev.arkdb.cli.bench..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.arkdb.daemon..", "io.grpc..")
        .check(ARK);
  }
}
