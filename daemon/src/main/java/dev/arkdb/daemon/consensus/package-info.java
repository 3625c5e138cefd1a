/**
 * The Ark protocol as a state machine: events go into {@link dev.arkdb.daemon.consensus.Replica},
 * and effects come out. It touches no clock, thread, socket, file or global random, so the server
 * and the simulator run the same code. This package holds the replica and its three roles, and each
 * package below it one part of the protocol. Names such as E1 are the rules of
 * docs/internals/protocol.md.
 */
package dev.arkdb.daemon.consensus;
