/** Writes records from elsewhere into a set, without harm to what the set holds by now. */
package dev.arkdb.cli.loading;
