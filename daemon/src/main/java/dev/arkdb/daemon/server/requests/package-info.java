/** Checks a client's keys and writes against the limits, and words a write's outcome. */
package dev.arkdb.daemon.server.requests;
