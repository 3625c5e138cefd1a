package dev.arkdb.operator.resources;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.ObjectMeta;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Puts the user's labels and annotations on an object. It notes their keys there, so that those
 * that leave the spec can be told from those that another tool has added.
 */
public record Inheritance(Map<String, String> labels, Map<String, String> annotations) {
  private static final String RESERVED = "arkdb.dev/";
  private static final String LABEL_KEYS = RESERVED + "inherited-labels";
  private static final String ANNOTATION_KEYS = RESERVED + "inherited-annotations";

  Inheritance withAnnotations(Map<String, String> more) {
    var all = new TreeMap<>(annotations);
    all.putAll(more);
    return new Inheritance(labels, all);
  }

  /** Replaces what the object inherited before. What it has of its own wins. */
  public ObjectMeta addedTo(ObjectMeta object) {
    ObjectMeta result = removedFrom(object);
    add(labels, result.getLabels(), result, LABEL_KEYS);
    add(annotations, result.getAnnotations(), result, ANNOTATION_KEYS);
    return result;
  }

  public static ObjectMeta removedFrom(ObjectMeta object) {
    ObjectMeta result = object.edit().build();
    result.setLabels(new TreeMap<>(requireNonNullElse(object.getLabels(), Map.of())));
    result.setAnnotations(new TreeMap<>(requireNonNullElse(object.getAnnotations(), Map.of())));
    takeNote(result, LABEL_KEYS).forEach(result.getLabels()::remove);
    takeNote(result, ANNOTATION_KEYS).forEach(result.getAnnotations()::remove);
    return result;
  }

  private static void add(
      Map<String, String> from, Map<String, String> to, ObjectMeta object, String note) {
    List<String> keys =
        from.keySet().stream()
            .filter(key -> !key.startsWith(RESERVED) && !to.containsKey(key))
            .sorted()
            .toList();
    keys.forEach(key -> to.put(key, from.get(key)));
    if (!keys.isEmpty()) {
      object.getAnnotations().put(note, String.join(",", keys));
    }
  }

  private static List<String> takeNote(ObjectMeta object, String note) {
    return List.of(requireNonNullElse(object.getAnnotations().remove(note), "").split(",", -1));
  }
}
