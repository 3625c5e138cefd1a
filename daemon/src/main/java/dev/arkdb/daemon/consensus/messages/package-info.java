/** What members say to each other. */
package dev.arkdb.daemon.consensus.messages;
