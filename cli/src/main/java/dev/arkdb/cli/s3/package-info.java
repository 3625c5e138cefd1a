/** Streams to and from object storage that speaks the protocol of S3. */
package dev.arkdb.cli.s3;
