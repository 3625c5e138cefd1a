/** Who may make a call, the memory that calls and answers may hold, and whose turn is next. */
package dev.arkdb.daemon.server.admission;
