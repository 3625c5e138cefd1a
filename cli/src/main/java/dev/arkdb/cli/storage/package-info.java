/** The commands that work on backups, and on the directory of a member that is not running. */
package dev.arkdb.cli.storage;
