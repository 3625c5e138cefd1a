/** Finds why a member or a backup does not run, in the conditions and events of its objects. */
package dev.arkdb.operator.diagnosis;
