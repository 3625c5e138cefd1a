package dev.arkdb.e2e.faults;

/** What the suite does to the set. docs/internals/fault-suite.md describes each. */
enum Fault {
  ISOLATE_PRIMARY,
  KILL_PRIMARY,
  PAUSE_PRIMARY,
  SPLIT,
  STAR,
  BRIDGE,
  MUTE_PRIMARY,
  DEAFEN_PRIMARY,
  DROP_ANSWERS,
  STEP_DOWN,
  CHANGE_VOTERS,
  INTERRUPT_CHANGE,
  REPLACE_DISK,
  PUT_BACK,
  PUT_BACK_DISK,
  KILL_ALL,
  STORM
}
