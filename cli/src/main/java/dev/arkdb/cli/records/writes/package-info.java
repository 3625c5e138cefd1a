/** The JSON forms of a batch, a transaction and a rolled-back write. */
package dev.arkdb.cli.records.writes;
