/** The streams between members. */
package dev.arkdb.daemon.server.peers;
