/** Users and roles, and what they allow. */
package dev.arkdb.daemon.data.rights;
