/** The file that a backup is. */
package dev.arkdb.daemon.storage.backup;
