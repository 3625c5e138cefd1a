/** The commands that write what a file holds: import, batch and txn. */
package dev.arkdb.cli.bulk;
