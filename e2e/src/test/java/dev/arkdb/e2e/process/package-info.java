/** Tests of real {@code ark} processes on loopback, and the harness that starts and stops them. */
package dev.arkdb.e2e.process;
