package dev.arkdb.client;

import java.util.List;

/**
 * The next part of a watch. The changes of one write always come together.
 *
 * @param position every change up to here has been delivered; a later watch can resume after it
 */
public record Changes(List<Change> changes, Version position) {}
