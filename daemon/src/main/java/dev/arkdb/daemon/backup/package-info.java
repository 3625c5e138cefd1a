/** Serves backups of a running member. It reads storage on the protocol thread, and no file. */
package dev.arkdb.daemon.backup;
