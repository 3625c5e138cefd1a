/** Founding a set, changing its members, and raising its feature level (the M and L rules). */
package dev.arkdb.daemon.consensus.membership;
