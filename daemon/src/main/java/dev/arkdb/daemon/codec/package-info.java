/** Converts between the protocol's plain data and protobuf, for the disk and the network alike. */
package dev.arkdb.daemon.codec;
