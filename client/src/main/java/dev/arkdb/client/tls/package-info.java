/**
 * Reads certificates, and judges the other end of a connection. It is not meant for applications,
 * and may change.
 */
package dev.arkdb.client.tls;
