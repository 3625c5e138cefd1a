/** Ports and relays on loopback, for the tests and the benchmark. */
package dev.arkdb.testkit;
