/** Users and rights on real members. */
package dev.arkdb.e2e.rights;
