/**
 * Tells a member from an empty disk at its address and from a copy of its directory (M5, M6, M8).
 */
package dev.arkdb.daemon.consensus.identity;
