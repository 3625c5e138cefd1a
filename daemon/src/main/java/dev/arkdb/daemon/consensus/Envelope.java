package dev.arkdb.daemon.consensus;

/**
 * A message with the identities that guard it: an address may come to lead to another member, or to
 * another set (M5, M6).
 */
public record Envelope(long setId, long from, String fromAddress, long to, Message message) {}
