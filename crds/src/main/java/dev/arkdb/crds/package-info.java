/** The ArkReplicaSet resource as Java types. The CRD is generated from their annotations. */
package dev.arkdb.crds;
