package dev.arkdb.bench.report;

import com.google.gson.GsonBuilder;
import dev.arkdb.bench.systems.Contender;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The results for programs, with every sample. */
public final class Json {
  private Json() {}

  public static String of(Results results) {
    Map<Measure, Advantage> advantages = results.advantages();
    var root = new LinkedHashMap<String, Object>();
    root.put("format", 1);
    root.put("advantage", map(advantages, Json::key, Advantage::ratio));
    root.put("spread", map(advantages, Json::key, found -> List.of(found.least(), found.most())));
    root.put("against", map(advantages, Json::key, found -> found.peer().title()));
    root.put(
        "samples",
        map(
            results.comparisons,
            String::valueOf,
            measures ->
                map(
                    measures,
                    Json::key,
                    systems -> map(systems, Contender::title, Samples::values))));
    root.put(
        "extras",
        map(
            results.extras,
            String::valueOf,
            rows ->
                map(rows, String::valueOf, figures -> map(figures, Json::key, value -> value))));
    root.put("notes", results.notes);
    root.put("failures", results.failures);
    return new GsonBuilder().setPrettyPrinting().disableHtmlEscaping().create().toJson(root) + "\n";
  }

  private static String key(Measure measure) {
    return measure.key;
  }

  private static <K, V> Map<String, Object> map(
      Map<K, V> from, Function<K, String> name, Function<V, Object> content) {
    var to = new LinkedHashMap<String, Object>();
    from.forEach((key, value) -> to.put(name.apply(key), content.apply(value)));
    return to;
  }
}
