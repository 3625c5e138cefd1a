package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.log.Write;
import org.jspecify.annotations.Nullable;

/** The committed rows of a storage, with its uncommitted entries laid over them. */
final class KeyValueStateMachine implements StateMachine {
  private final CommittedView committed;
  private final Overlay overlay;

  KeyValueStateMachine(Storage storage) {
    committed = new CommittedView(storage);
    overlay = new Overlay(storage);
  }

  @Override
  public Write evaluate(Command command, Write.@Nullable Retry retry, Gtid gtid) {
    return Evaluation.of(command, retry, overlay, gtid);
  }

  @Override
  public boolean onlyRemoves(Command command) {
    return command.operations().stream().allMatch(each -> each.action() instanceof Command.Delete);
  }

  @Override
  public View latest() {
    return overlay;
  }

  @Override
  public View committed() {
    return committed;
  }

  @Override
  public void applied(Gtid commit) {
    overlay.committed(commit);
  }

  @Override
  public void tailReplaced() {
    overlay.forget();
  }
}
