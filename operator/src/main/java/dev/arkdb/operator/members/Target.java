package dev.arkdb.operator.members;

import dev.arkdb.client.transport.Address;

/**
 * One run of one member.
 *
 * @param run differs after a restart, so that what an earlier process said is not believed
 */
public record Target(String name, String run, Address address) {}
