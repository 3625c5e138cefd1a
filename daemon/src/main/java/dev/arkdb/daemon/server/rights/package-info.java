/** Who a caller is: certificates, passwords and tokens, and the record of refusals. */
package dev.arkdb.daemon.server.rights;
