package dev.arkdb.client.routing;

import java.time.Duration;

/** The part of a call's options that decides where it goes, and for how long it is tried. */
public record CallSettings(
    String writeConcern, boolean linearizable, Preference readFrom, Duration timeout) {}
