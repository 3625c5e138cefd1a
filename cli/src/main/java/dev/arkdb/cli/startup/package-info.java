/** The class archive that bin/ark keeps, with which commands and members start sooner. */
package dev.arkdb.cli.startup;
