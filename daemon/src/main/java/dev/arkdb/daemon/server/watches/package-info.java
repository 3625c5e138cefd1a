/** Reads the oplog once for all watchers, and sends each its changes. */
package dev.arkdb.daemon.server.watches;
