/**
 * Runs the command of {@code ark lock}, and sees that nothing which it started outlives the lock.
 * The watchdog's process has this jar alone, so what it uses needs only the JDK.
 */
package dev.arkdb.cli.lock;
