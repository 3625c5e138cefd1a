/** The committed entries: the latest in memory, and the others in sealed MapDB files. */
package dev.arkdb.daemon.storage.oplog;
