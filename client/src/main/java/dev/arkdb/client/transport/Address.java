package dev.arkdb.client.transport;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Arrays;
import java.util.List;

/** Where a member listens: HOST:PORT, or [IPV6]:PORT. The host is held without brackets. */
public record Address(String host, int port) {
  public Address {
    if (port < 1 || port > 65_535) {
      throw new IllegalArgumentException("The port " + port + " is not between 1 and 65535.");
    }
    if (!isHost(host)) {
      throw new IllegalArgumentException(
          "\""
              + host
              + "\" is not a host name or an IP address. A name has letters, digits, hyphens and"
              + " dots.");
    }
  }

  /** Throws IllegalArgumentException, with a message for people, if the text is no address. */
  public static Address parse(String text) {
    requireNoLogin(text);
    String address = text.strip();
    if (address.contains("://")) {
      throw malformed(text, "has a scheme");
    }
    int colon = address.lastIndexOf(':');
    if (colon < 0 || address.endsWith("]")) {
      throw malformed(text, "has no port");
    }
    String host = address.substring(0, colon);
    String port = address.substring(colon + 1);
    if (host.startsWith("[") && host.endsWith("]")) {
      host = host.substring(1, host.length() - 1);
    } else if (host.contains(":")) {
      throw malformed(text, "has more than one colon");
    }
    if (host.isEmpty()) {
      throw malformed(text, "has no host");
    }
    if (!port.matches("[0-9]{1,9}")) {
      throw malformed(text, "does not end in a port number");
    }
    return new Address(host, Integer.parseInt(port));
  }

  /** Reads one or more addresses with commas or spaces between them, and perhaps around them. */
  public static List<Address> parseList(String text) {
    requireNoLogin(text);
    List<Address> addresses =
        Arrays.stream(text.split("[,\\s]+", -1))
            .filter(word -> !word.isEmpty())
            .map(Address::parse)
            .distinct()
            .toList();
    if (addresses.isEmpty()) {
      throw malformed(text, "is empty");
    }
    return addresses;
  }

  /** The other errors repeat the text, and this text may hold a password. */
  private static void requireNoLogin(String text) {
    if (text.contains("@")) {
      throw new IllegalArgumentException(
          "An address takes no user and no password. Write HOST:PORT.");
    }
  }

  private static boolean isHost(String host) {
    try {
      String parsed = new URI(null, null, host, 1, null, null, null).getHost();
      return host.equals(parsed) || ("[" + host + "]").equals(parsed);
    } catch (URISyntaxException e) {
      return false;
    }
  }

  private static IllegalArgumentException malformed(String text, String fault) {
    return new IllegalArgumentException(
        "The address \""
            + text
            + "\" "
            + fault
            + ". Write HOST:PORT, such as 127.0.0.1:7400 or [::1]:7400.");
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
