/** The commands that list collections, and change their settings and their history. */
package dev.arkdb.cli.collections;
