/** Heavy clients and slow links against real members. */
package dev.arkdb.e2e.overload;
