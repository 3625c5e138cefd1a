/**
 * Tests on a real cluster, through kubectl and Helm as a user would. {@code e2e/run} starts them.
 */
package dev.arkdb.e2e.kubernetes;
