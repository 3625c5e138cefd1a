/**
 * The commands for leases and locks. Nothing that a command under a lock has started outlives the
 * lock. The watchdog's process has this jar alone, so what it uses needs only the JDK.
 */
package dev.arkdb.cli.lock;
