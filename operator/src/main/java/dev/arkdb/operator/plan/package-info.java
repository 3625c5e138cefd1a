/**
 * Decides the next step from what is wanted and what was seen. It uses the JDK and plain data
 * alone: no clock, thread, socket or file, and it remembers nothing.
 */
package dev.arkdb.operator.plan;
