package dev.arkdb.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.cli.records.writes.BatchFormat;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Jazzer drives the readers of import and batch. A finding is kept in the directory target. */
public class ImportFuzzTest {
  private static final int RUNS = Integer.getInteger("ark.fuzz.runs", 50_000);
  private static final String RECORD =
      "{\"id\": 7.0, \"operations\": [{\"op\": \"incr\", \"collection\": \"c\", \"keyBase64\":"
          + " \"/w==\", \"by\": -3, \"ifVersion\": \"1.2\"}], \"é\": \"\\\"\\u00e9\"}";

  /**
   * Any input is refused by line, or gives values that are one line and mean what the input did.
   */
  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    for (String key : new String[] {"id", null}) {
      try {
        Imported.of(input, "-", null, key);
      } catch (BadRecord refused) {
        requireOneLine(refused);
      }
    }
    try (var records = new JsonRecords(new ByteArrayInputStream(input), null)) {
      for (var record = records.next(); record != null; record = records.next()) {
        byte[] stored = record.text().getBytes(UTF_8);
        if (record.text().lines().count() != 1 || !reread(stored).equals(record.fields())) {
          throw new AssertionError("The stored text differs from the record: " + record);
        }
        if (record.fields().containsKey("operations")) {
          BatchFormat.read(record);
        }
      }
    } catch (BadRecord refused) {
      requireOneLine(refused);
    }
  }

  private static void requireOneLine(BadRecord refused) {
    if (!refused.getMessage().matches("(?s)Line [1-9]\\d*: [^\\n]+")) {
      throw new AssertionError("The refusal is not one line that names a line.", refused);
    }
  }

  private static Map<String, Object> reread(byte[] stored) throws IOException {
    try (var records = new JsonRecords(new ByteArrayInputStream(stored), null)) {
      return records.next().fields();
    } catch (BadRecord e) {
      throw new AssertionError("A stored value cannot be imported again.", e);
    }
  }

  @Test
  @Tag("release")
  void jazzerFindsNothing(@TempDir Path corpus) throws Exception {
    Files.writeString(corpus.resolve("lines"), "\ufeff" + RECORD + "\r\n\n" + RECORD);
    Files.writeString(
        corpus.resolve("array"), "[" + RECORD.replace(", ", ",\n ") + ", {\"id\": \"x\"}]");
    Files.writeString(corpus.resolve("utf-16"), RECORD, Charset.forName("UTF-16"));
    Files.writeString(corpus.resolve("table"), "Title\r\n\r\nID; name;\r\n1;\"a\"\"\n\";\r\n");
    Files.writeString(
        corpus.resolve("dump"), "{\"header\":{\"revision\":2},\"kvs\":[{\"key\":\"YQ==\"}]}");
    Path log = Path.of("target/import-fuzz.log");
    Process jazzer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + getClass().getName(),
                "--instrumentation_includes=dev.arkdb.cli.**:com.fasterxml.jackson.core.**",
                "--custom_hook_includes=dev.arkdb.cli.**",
                "-runs=" + RUNS,
                "-max_len=10000",
                "-timeout=60",
                "-seed=" + Integer.getInteger("ark.fuzz.seed", 1),
                corpus.toString())
            .directory(log.getParent().toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(jazzer.waitFor()).as("Jazzer's exit code; see cli/%s", log).isZero();
      assertThat(new String(Files.readAllBytes(log), UTF_8)).contains("Done " + RUNS + " runs");
    } finally {
      jazzer.destroyForcibly();
    }
  }
}
