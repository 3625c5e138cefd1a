/** Finds the header, the delimiter and the quotes of a CSV or TSV file, and reads its rows. */
package dev.arkdb.cli.records.table;
