/** Measures a user's own set through the Java client. */
package dev.arkdb.cli.bench;
