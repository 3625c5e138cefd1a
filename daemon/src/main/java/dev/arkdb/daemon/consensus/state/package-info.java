/** What a member has in every role: its log, its peers, its identity and the time. */
package dev.arkdb.daemon.consensus.state;
