/** Reads the directories of format 1, for their migration. It never writes. */
package dev.arkdb.daemon.storage.format1;
