/**
 * Runs the production consensus code on simulated time, disks and network, from a seed. It uses the
 * JDK alone, apart from the tests in it, so e2e/simulate can compile it in seconds.
 */
package dev.arkdb.daemon.simulation;
