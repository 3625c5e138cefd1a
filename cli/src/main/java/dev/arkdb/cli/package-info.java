/** The ark command: its entry point, and what all of its subcommands share. */
package dev.arkdb.cli;
