/** Metrics and probes. */
package dev.arkdb.daemon.server.health;
