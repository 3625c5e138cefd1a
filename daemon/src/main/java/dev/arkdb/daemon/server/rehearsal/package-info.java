/**
 * Runs a failover in memory at start, so that the JVM has loaded its code before the first real
 * one.
 */
package dev.arkdb.daemon.server.rehearsal;
