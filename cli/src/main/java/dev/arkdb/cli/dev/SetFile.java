package dev.arkdb.cli.dev;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.ReplicaSetSpec;
import dev.arkdb.crds.reading.InvalidSpecException;
import dev.arkdb.crds.reading.SpecReader;
import dev.arkdb.crds.reading.Spelling;
import dev.arkdb.operator.plan.Layout;
import dev.arkdb.operator.status.Specs;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.YamlUnicodeReader;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.schema.CoreSchema;

/** An ArkReplicaSet, read from a file that no API server has checked. */
record SetFile(String name, ReplicaSetSpec spec) {
  static final int MAX_BYTES = 1 << 20;
  private static final String KIND = "ArkReplicaSet";
  private static final String VERSION = "arkdb.dev/v1alpha1";
  private static final List<String> FIELDS =
      List.of("apiVersion", "kind", "metadata", "spec", "status");
  private static final List<String> METADATA =
      List.of(
          "name",
          "namespace",
          "labels",
          "annotations",
          "uid",
          "generation",
          "resourceVersion",
          "creationTimestamp",
          "finalizers",
          "ownerReferences",
          "managedFields");

  /** What word processors and web pages put in, and YAML would take for part of a name. */
  private static final Map<String, String> LOOKALIKES =
      new TreeMap<>(
          Map.of(
              "^[^#]*[\\u00a0\\u2007\\u202f]", "has a non-breaking space. Use plain spaces.",
              "^[^#\"']*[\\u2018\\u201c\\u201e]", "has curly quotes. Use straight ones.",
              "^ *\\t\\s*[^#\\s]", "is indented with a tab. Use spaces."));

  Layout layout() {
    Layout layout = Specs.layout(name, spec);
    return new Layout(name, layout.members(), layout.zones(), layout.writeConcerns(), false);
  }

  static SetFile parse(byte[] content) throws InvalidSpecException {
    JsonNode resource = onlySet(documents(decode(content)));
    knownFields("", resource, FIELDS);
    knownFields("metadata.", resource.path("metadata"), METADATA);
    if (!resource.path("kind").asText().equals(KIND)
        || !resource.path("apiVersion").asText().equals(VERSION)) {
      throw new InvalidSpecException(
          "It must have \"apiVersion: " + VERSION + "\" and \"kind: " + KIND + "\".");
    }
    String name = resource.at("/metadata/name").asText("");
    if (!name.matches(ArkReplicaSet.NAME)) {
      throw new InvalidSpecException(ArkReplicaSet.NAME_RULE + ".");
    }
    var file = new SetFile(name, SpecReader.STRICT.read(resource.path("spec")));
    Optional<String> problem = file.layout().problem();
    if (problem.isPresent()) {
      throw new InvalidSpecException(problem.get());
    }
    return file;
  }

  private static String decode(byte[] content) throws InvalidSpecException {
    if (content.length > MAX_BYTES) {
      throw new InvalidSpecException("It is larger than 1 MiB, so it is no ArkReplicaSet.");
    }
    var text = new StringWriter();
    try (var reader = new YamlUnicodeReader(new ByteArrayInputStream(content))) {
      reader.transferTo(text);
    } catch (IOException e) {
      throw new InvalidSpecException(
          "It is in an encoding that it does not declare, such as a Windows code page. Save it as"
              + " UTF-8.");
    }
    if (text.toString().contains("\0")) {
      throw new InvalidSpecException(
          "It holds zero bytes, as UTF-16 without a byte-order mark does. Save it as UTF-8.");
    }
    List<String> lines = text.toString().lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      for (var lookalike : LOOKALIKES.entrySet()) {
        if (Pattern.compile(lookalike.getKey()).matcher(lines.get(i)).find()) {
          throw new InvalidSpecException("Line " + (i + 1) + " " + lookalike.getValue());
        }
      }
    }
    return String.join("\n", lines);
  }

  private static List<JsonNode> documents(String text) throws InvalidSpecException {
    var documents = new ArrayList<JsonNode>();
    try {
      for (Object document :
          new Load(LoadSettings.builder().setSchema(new CoreSchema()).build())
              .loadAllFromString(text)) {
        if (document != null) {
          documents.add(new ObjectMapper().valueToTree(document));
        }
      }
    } catch (MarkedYamlEngineException e) {
      throw new InvalidSpecException(
          e.getProblemMark().map(mark -> "Line " + (mark.getLine() + 1)).orElse("It")
              + " is not valid YAML: "
              + e.getProblem()
              + ".");
    } catch (YamlEngineException | IllegalArgumentException e) {
      throw new InvalidSpecException("It is not valid YAML: " + e.getMessage() + ".");
    } catch (StackOverflowError e) {
      throw new InvalidSpecException(
          "It is nested too deeply, or an alias in it refers to itself.");
    }
    return documents;
  }

  private static JsonNode onlySet(List<JsonNode> documents) throws InvalidSpecException {
    List<JsonNode> sets =
        documents.size() == 1
            ? documents
            : documents.stream().filter(each -> each.path("kind").asText().equals(KIND)).toList();
    if (sets.size() != 1) {
      throw new InvalidSpecException(
          "It must hold one " + KIND + ", and holds " + sets.size() + ".");
    }
    return sets.get(0);
  }

  private static void knownFields(String path, JsonNode group, List<String> known)
      throws InvalidSpecException {
    for (var field : group.properties()) {
      if (!known.contains(field.getKey())) {
        throw new InvalidSpecException(
            path + field.getKey() + " is not a field. " + Spelling.advice(field.getKey(), known));
      }
    }
  }
}
