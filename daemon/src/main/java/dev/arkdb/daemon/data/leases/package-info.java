/** Leases as they are stored, and the time by which they end. */
package dev.arkdb.daemon.data.leases;
