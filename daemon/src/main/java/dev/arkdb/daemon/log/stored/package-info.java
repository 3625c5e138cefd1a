/** What the protocol asks of a member's storage, and the state that every storage keeps for it. */
package dev.arkdb.daemon.log.stored;
