/**
 * A member's directory: a journal that makes changes durable, and MapDB behind atomic, checksummed
 * checkpoints. It touches files only through {@link dev.arkdb.daemon.storage.Disk}, and no socket.
 */
package dev.arkdb.daemon.storage;
