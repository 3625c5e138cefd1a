/** The one thread on which a member runs its protocol and serves its clients. */
package dev.arkdb.daemon.server.thread;
