package dev.arkdb.crds.reading;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import dev.arkdb.crds.Sizes;
import io.fabric8.kubernetes.api.model.Quantity;
import java.io.IOException;

/** Reads every quantity of a spec, so that none is passed on that could not be computed with. */
@JsonDeserialize(using = SafeQuantity.class)
final class SafeQuantity extends JsonDeserializer<Quantity> {
  private static final int LONGEST_QUOTE = 40;

  @Override
  public Quantity deserialize(JsonParser parser, DeserializationContext context)
      throws IOException {
    String text = context.readTree(parser).asText();
    if (!Sizes.isQuantity(text)) {
      throw JsonMappingException.from(
          parser,
          "\"%s\" is not a size such as 512Mi, or an amount such as 500m"
              .formatted(text.substring(0, Math.min(text.length(), LONGEST_QUOTE))));
    }
    return new Quantity(text);
  }
}
