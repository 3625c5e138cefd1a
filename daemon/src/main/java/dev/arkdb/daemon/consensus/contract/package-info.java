/** What a replica takes from whoever drives it, and what it gives back. */
package dev.arkdb.daemon.consensus.contract;
