/**
 * A member's directory, behind {@link dev.arkdb.daemon.storage.Store}. This package decides how the
 * journal, the oplog and the collections move from one checkpoint to the next together.
 */
package dev.arkdb.daemon.storage;
