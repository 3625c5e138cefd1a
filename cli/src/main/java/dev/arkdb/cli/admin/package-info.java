/** The commands that found, inspect and change a set, through its Admin service. */
package dev.arkdb.cli.admin;
