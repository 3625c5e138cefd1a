/**
 * Who may acknowledge an entry, when it is committed, and when a write or a read is answered (the A
 * rules).
 */
package dev.arkdb.daemon.consensus.commit;
