/** What a new user types, and the files and machines that they bring. */
package dev.arkdb.e2e.firsthour;
