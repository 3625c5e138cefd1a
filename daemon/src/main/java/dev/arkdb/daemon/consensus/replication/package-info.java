/** Choosing a sync source, pulling and serving the log, rollback, and snapshots (the S rules). */
package dev.arkdb.daemon.consensus.replication;
