/** Reads records from files as people save them. It knows nothing of the network. */
package dev.arkdb.cli.records;
