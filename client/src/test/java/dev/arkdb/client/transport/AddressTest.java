package dev.arkdb.client.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AddressTest {
  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1:7400", "[::1]:7400", "orders-0.orders.shop.svc:1"})
  void printsAsItWasTyped(String text) {
    assertThat(Address.parse(" " + text + "\r")).hasToString(text);
  }

  @ParameterizedTest
  @CsvSource({
    "db1,has no port",
    "[::1],has no port",
    "http://db1:7400,has a scheme",
    "::1:7400,more than one colon",
    ":7400,has no host",
    "db1:x,port number",
    "db1:70000,between 1 and 65535",
    "a b:1,not a host name"
  })
  void namesWhatIsWrong(String text, String fault) {
    assertThatThrownBy(() -> Address.parse(text)).hasMessageContaining(fault);
  }
}
