package dev.arkdb.operator.plan;

import java.util.SortedMap;

/** A named durability: how many distinct values of each tag must hold a write. */
public record WriteConcern(String name, SortedMap<String, Integer> tags, boolean majority) {}
