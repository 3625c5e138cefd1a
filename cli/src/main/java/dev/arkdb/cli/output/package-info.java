/** What commands print: results, tables, JSON, progress and the words of messages. */
package dev.arkdb.cli.output;
