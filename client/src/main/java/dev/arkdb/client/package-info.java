/**
 * The public API of the Java client. It needs gRPC and protobuf alone, and knows nothing of the
 * daemon's insides.
 */
package dev.arkdb.client;
