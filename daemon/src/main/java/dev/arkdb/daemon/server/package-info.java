/**
 * Runs a replica for real: gRPC, the clock, metrics and the process's life. One event loop carries
 * the network, the protocol and storage's calls, so nothing here needs a lock unless it says so.
 */
package dev.arkdb.daemon.server;
