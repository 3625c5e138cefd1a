/**
 * The fault suite: real members in network namespaces, clients that record what they see, and the
 * faults between them. It runs only through {@code e2e/faults}, which isolates it.
 */
package dev.arkdb.e2e.faults;
