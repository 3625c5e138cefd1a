/**
 * The operator as a whole: what {@code ark operator} starts. It knows the client and the resource,
 * never the daemon.
 */
package dev.arkdb.operator;
