/** The commands for users and roles, and for who did what. */
package dev.arkdb.cli.rights;
