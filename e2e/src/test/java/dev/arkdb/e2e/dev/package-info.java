/** Tests of {@code ark dev}, and of the ways that Ark reaches a machine. */
package dev.arkdb.e2e.dev;
