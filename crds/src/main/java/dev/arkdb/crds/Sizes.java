package dev.arkdb.crds;

import io.fabric8.kubernetes.api.model.Quantity;

/** Sizes as the spec writes them. */
public final class Sizes {
  static final String IS_QUANTITY = "isQuantity(string(self))";

  private Sizes() {}

  public static long bytes(Quantity size) {
    try {
      return size.getNumericalAmount().toBigInteger().longValueExact();
    } catch (ArithmeticException | IllegalArgumentException e) {
      throw new IllegalArgumentException("\"" + size + "\" is not a size such as 512Mi or 10Gi", e);
    }
  }
}
