/** The path of a call: from its queue to the replica, or on towards the primary. */
package dev.arkdb.daemon.server.calls;
