package dev.arkdb.crds.reading;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.cfg.CoercionAction;
import com.fasterxml.jackson.databind.cfg.CoercionInputShape;
import com.fasterxml.jackson.databind.exc.MismatchedInputException;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.arkdb.crds.ReplicaSetSpec;
import dev.arkdb.crds.ServiceOptions;
import dev.arkdb.crds.StorageSpec;
import io.fabric8.kubernetes.api.model.Quantity;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gives a spec its types, and checks it. */
public final class SpecReader {
  /** For a resource from the API server, whose CRD may be newer than this program. */
  public static final SpecReader LENIENT =
      new SpecReader(mapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES));

  /** For a file that nothing else has checked: an unknown field is an error. */
  public static final SpecReader STRICT =
      new SpecReader(mapper().annotationIntrospector(new NoCatchAll()));

  private final JsonMapper mapper;

  private SpecReader(JsonMapper.Builder builder) {
    mapper = builder.build();
  }

  private static JsonMapper.Builder mapper() {
    return JsonMapper.builder()
        .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
        .addMixIn(Quantity.class, SafeQuantity.class)
        // A zone written as 1.10 would silently become "1.1".
        .withCoercionConfig(
            String.class, text -> text.setCoercion(CoercionInputShape.Float, CoercionAction.Fail))
        .defaultSetterInfo(JsonSetter.Value.forContentNulls(Nulls.FAIL));
  }

  public ReplicaSetSpec read(JsonNode tree) throws InvalidSpecException {
    if (!tree.isObject()) {
      throw new InvalidSpecException(
          "spec is missing or has no fields. It needs at least \"members: 3\".");
    }
    try {
      ReplicaSetSpec spec = mapper.treeToValue(tree, ReplicaSetSpec.class);
      SpecRules.check(spec);
      return spec;
    } catch (UnrecognizedPropertyException e) {
      List<String> known = e.getKnownPropertyIds().stream().map(String::valueOf).toList();
      throw new InvalidSpecException(
          path(e) + " is not a field. " + Spelling.advice(e.getPropertyName(), known));
    } catch (MismatchedInputException e) {
      throw new InvalidSpecException(path(e) + " must be " + describe(e.getTargetType()) + ".");
    } catch (JsonProcessingException e) {
      String path = e instanceof JsonMappingException mapping ? path(mapping) : "spec";
      throw new InvalidSpecException(
          path + " cannot be read: " + e.getOriginalMessage() + ". Correct it.");
    }
  }

  private static String path(JsonMappingException failure) {
    return failure.getPath().stream()
        .map(
            step ->
                step.getFieldName() == null
                    ? "[" + step.getIndex() + "]"
                    : "." + step.getFieldName())
        .collect(joining("", "spec", ""));
  }

  private static String describe(@Nullable Class<?> type) {
    if (type == null) {
      return "given a value";
    }
    if (type == StorageSpec.WhenDeleted.class) {
      return "Retain or Delete";
    }
    if (type == ServiceOptions.Type.class) {
      return "ClusterIP, NodePort or LoadBalancer";
    }
    return switch (type.getSimpleName()) {
      case "int", "Integer", "Long" -> "a whole number";
      case "boolean", "Boolean" -> "true or false";
      case "String" -> "text, in quotes if it looks like a number";
      default -> Collection.class.isAssignableFrom(type) ? "a list" : "a group of fields";
    };
  }

  /** Kubernetes' model classes would otherwise swallow misspelt fields. */
  private static final class NoCatchAll extends JacksonAnnotationIntrospector {
    @Override
    public Boolean hasAnySetter(Annotated member) {
      return false;
    }
  }
}
