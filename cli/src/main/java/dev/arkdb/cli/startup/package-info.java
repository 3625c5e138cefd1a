/**
 * What makes a short command start quickly: a head start, and the class archive that bin/ark keeps.
 */
package dev.arkdb.cli.startup;
