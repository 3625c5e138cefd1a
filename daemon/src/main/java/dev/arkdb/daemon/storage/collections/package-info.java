/** The committed rows, in RocksDB, and the work that keeps it current and small. */
package dev.arkdb.daemon.storage.collections;
