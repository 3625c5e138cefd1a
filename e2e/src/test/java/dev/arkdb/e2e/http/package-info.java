/** JSON over HTTP, by curl and by the programs that need it. */
package dev.arkdb.e2e.http;
