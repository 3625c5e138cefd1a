/**
 * Finds the primary, and sends each call and watch to the right member until it is answered. It is
 * not meant for applications, and may change.
 */
package dev.arkdb.client.routing;
