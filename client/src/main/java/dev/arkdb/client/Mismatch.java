package dev.arkdb.client;

import com.google.protobuf.ByteString;
import java.util.Optional;

/**
 * Why a transaction took its other branch.
 *
 * @param comparison the number of the comparison, from 0
 * @param found the key as it was, with at most 128 bytes of its value, or empty if it was missing
 * @param message the same, for people
 */
public record Mismatch(int comparison, ByteString key, Optional<Item> found, String message) {}
