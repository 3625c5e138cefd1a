package dev.arkdb.daemon.consensus.messages;

/**
 * What a process says of itself to whoever dials it. Nothing else tells where an address leads.
 *
 * @param process drawn at random when it starts, so a copy of its directory has another
 * @param id its storage id
 * @param restored whether it holds data that belongs to no set, and so can join none
 */
public record Greeting(long process, long id, Release release, boolean restored) {}
