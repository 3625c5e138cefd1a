package dev.arkdb.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.daemon.wire.WireEnvelope;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Holds the .proto files to what has been released, one promise to a line. Names count as well as
 * numbers, because generated code and JSON depend on them.
 */
class ProtoCompatibilityTest {
  private static final Path PROMISES = Path.of("src/test/resources/proto-promises.txt");
  private static final Path CURRENT = Path.of("target/proto-promises.txt");
  private static final List<FileDescriptor> ROOTS =
      List.of(
          Calls.getDescriptor().getFile(),
          WireEnvelope.getDescriptor().getFile(),
          WireBackupPart.getDescriptor().getFile());

  @Test
  void everyPromiseIsKeptAndEveryPublicAdditionBecomesOne() throws IOException {
    List<String> current =
        ROOTS.stream().flatMap(ProtoCompatibilityTest::promises).distinct().sorted().toList();
    Files.write(CURRENT, current);
    List<String> promised = Files.readAllLines(PROMISES);

    assertThat(promised.stream().filter(line -> !current.contains(line)))
        .as(
            "what was removed or changed, which breaks users or stored data; add a new field"
                + " instead")
        .isEmpty();
    assertThat(
            current.stream()
                .filter(line -> line.startsWith("arkdb.v1.") && !promised.contains(line)))
        .as(
            "what is new in the public API; to promise it, copy cli/%s to cli/%s",
            CURRENT, PROMISES)
        .isEmpty();
  }

  private static Stream<String> promises(FileDescriptor file) {
    return Stream.of(
            Stream.of("file " + file.getName() + " in " + file.getOptions().getJavaPackage()),
            file.getDependencies().stream().flatMap(ProtoCompatibilityTest::promises),
            file.getMessageTypes().stream().flatMap(ProtoCompatibilityTest::promises),
            file.getEnumTypes().stream().flatMap(ProtoCompatibilityTest::promises),
            file.getServices().stream()
                .flatMap(service -> service.getMethods().stream())
                .map(ProtoCompatibilityTest::promise))
        .flatMap(lines -> lines);
  }

  private static Stream<String> promises(Descriptor message) {
    return Stream.of(
            message.getFields().stream().map(ProtoCompatibilityTest::promise),
            message.getNestedTypes().stream().flatMap(ProtoCompatibilityTest::promises),
            message.getEnumTypes().stream().flatMap(ProtoCompatibilityTest::promises))
        .flatMap(lines -> lines);
  }

  private static Stream<String> promises(EnumDescriptor type) {
    return type.getValues().stream().map(value -> value.getFullName() + " = " + value.getNumber());
  }

  private static String promise(FieldDescriptor field) {
    String type =
        switch (field.getType()) {
          case MESSAGE -> field.getMessageType().getFullName();
          case ENUM -> field.getEnumType().getFullName();
          default -> field.getType().name().toLowerCase(Locale.ROOT);
        };
    String oneof =
        field.getContainingOneof() == null ? "" : " in " + field.getContainingOneof().getName();
    return field.getFullName()
        + " = "
        + field.getNumber()
        + (field.isRepeated() ? " repeated " : " ")
        + type
        + oneof;
  }

  private static String promise(MethodDescriptor method) {
    return method.getFullName()
        + (method.isClientStreaming() ? " takes stream " : " takes ")
        + method.getInputType().getFullName()
        + (method.isServerStreaming() ? " returns stream " : " returns ")
        + method.getOutputType().getFullName();
  }
}
