/**
 * A set's own certificate authority: what its Secrets should hold at a given time. Nothing here has
 * a client.
 */
package dev.arkdb.operator.tls;
