/** Holds the docs and the examples to the product. */
package dev.arkdb.e2e.docs;
