/** Real members with certificates that end, are renewed, or are of an unusual type. */
package dev.arkdb.e2e.tls;
