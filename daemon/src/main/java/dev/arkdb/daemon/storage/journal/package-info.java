/** The two files that make each change durable, until a checkpoint covers it. */
package dev.arkdb.daemon.storage.journal;
