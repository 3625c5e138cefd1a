/** The commands that read and write keys. They reach the set through the Java client alone. */
package dev.arkdb.cli.data;
