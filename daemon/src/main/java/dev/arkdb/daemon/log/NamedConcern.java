package dev.arkdb.daemon.log;

import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;

/** A write concern that asks, for each tag, for holders with so many distinct values. */
public record NamedConcern(String name, SortedMap<String, Integer> tags, boolean majority) {
  public NamedConcern {
    tags = Collections.unmodifiableSortedMap(new TreeMap<>(tags));
  }
}
