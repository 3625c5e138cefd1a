/**
 * The key-value state machine: what a command means, and the data that reads see. It knows no rule
 * of the protocol. A new kind of write begins in {@link dev.arkdb.daemon.data.keys.Command}.
 */
package dev.arkdb.daemon.data;
