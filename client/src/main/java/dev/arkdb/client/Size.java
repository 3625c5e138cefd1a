package dev.arkdb.client;

/** How many keys there are, and the bytes of those keys and their values. */
public record Size(long keys, long bytes) {}
