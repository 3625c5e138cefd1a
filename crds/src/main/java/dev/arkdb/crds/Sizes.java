package dev.arkdb.crds;

import io.fabric8.kubernetes.api.model.Quantity;

/** Sizes as the spec writes them. */
public final class Sizes {
  /** What Kubernetes takes for a quantity, but with an exponent of at most two digits. */
  static final String PATTERN =
      "^[-+]?([0-9]{1,32}([.][0-9]{0,32})?|[.][0-9]{1,32})([KMGTPE]i|[numkMGTPE]|[eE][-+]?[0-9]{1,2})?$";

  /** Comparing 1e999999999 takes the API server gigabytes, and a failed pattern stops no rule. */
  static final String IS_VAST = ".matches('[eE][-+]?[0-9]{3}')";

  static final String IS_QUANTITY = "!string(self)" + IS_VAST + " && isQuantity(string(self))";

  private Sizes() {}

  /** Whether the text is a quantity that is safe to compute with. */
  public static boolean isQuantity(String text) {
    return text.matches(PATTERN);
  }

  public static long bytes(Quantity size) {
    try {
      return size.getNumericalAmount().toBigInteger().longValueExact();
    } catch (ArithmeticException | IllegalArgumentException e) {
      throw new IllegalArgumentException("\"" + size + "\" is not a size such as 512Mi or 10Gi", e);
    }
  }
}
