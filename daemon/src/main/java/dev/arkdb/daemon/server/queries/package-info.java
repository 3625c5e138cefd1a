/** The native reads: what each needs, and how it is answered from the data. */
package dev.arkdb.daemon.server.queries;
