package dev.arkdb.daemon.log;

import java.util.Arrays;
import java.util.NavigableMap;

/** The keys from one, and below another. It is empty unless the first is the smaller. */
public record Span(Bytes from, Bytes to) {
  /** Above every stored key, since those begin with UTF-8 or with a control character. */
  public static final Bytes END = Bytes.wrap(new byte[] {-1, -1, -1, -1});

  public static final Span ALL = new Span(Bytes.EMPTY, END);

  public static Span of(Bytes key) {
    return new Span(key, key.successor());
  }

  /** The prefix has a byte that is not 255. */
  public static Span prefixed(Bytes prefix) {
    int length = prefix.size();
    while (prefix.array()[length - 1] == (byte) 0xff) {
      length--;
    }
    byte[] end = Arrays.copyOf(prefix.array(), length);
    end[length - 1]++;
    return new Span(prefix, Bytes.wrap(end));
  }

  public boolean isEmpty() {
    return from.compareTo(to) >= 0;
  }

  public boolean contains(Bytes key) {
    return key.compareTo(from) >= 0 && key.compareTo(to) < 0;
  }

  public Span within(Span other) {
    return notBelow(other.from).below(other.to);
  }

  public Span notBelow(Bytes key) {
    return key.compareTo(from) > 0 ? new Span(key, to) : this;
  }

  public Span below(Bytes key) {
    return key.compareTo(to) < 0 ? new Span(from, key) : this;
  }

  /** What a scan in this direction has left once it has passed the key. */
  public Span past(Bytes key, boolean reverse) {
    return reverse ? below(key) : notBelow(key.successor());
  }

  /** A view of the part of a map that lies here. */
  public <V> NavigableMap<Bytes, V> of(NavigableMap<Bytes, V> map) {
    return map.subMap(from, true, isEmpty() ? from : to, false);
  }
}
