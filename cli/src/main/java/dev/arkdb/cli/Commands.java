package dev.arkdb.cli;

import dev.arkdb.cli.admin.HealthCommand;
import dev.arkdb.cli.admin.InitCommand;
import dev.arkdb.cli.admin.MemberCommand;
import dev.arkdb.cli.admin.RollbacksCommand;
import dev.arkdb.cli.admin.StatusCommand;
import dev.arkdb.cli.admin.StepDownCommand;
import dev.arkdb.cli.admin.WriteConcernCommand;
import dev.arkdb.cli.bench.BenchCommand;
import dev.arkdb.cli.bulk.BatchCommand;
import dev.arkdb.cli.bulk.ImportCommand;
import dev.arkdb.cli.bulk.TxnCommand;
import dev.arkdb.cli.collections.CollectionCommand;
import dev.arkdb.cli.collections.CollectionsCommand;
import dev.arkdb.cli.collections.CompactCommand;
import dev.arkdb.cli.data.DeleteCommand;
import dev.arkdb.cli.data.DropCommand;
import dev.arkdb.cli.data.ExportCommand;
import dev.arkdb.cli.data.GetCommand;
import dev.arkdb.cli.data.IncrCommand;
import dev.arkdb.cli.data.PutCommand;
import dev.arkdb.cli.data.ScanCommand;
import dev.arkdb.cli.data.WatchCommand;
import dev.arkdb.cli.dev.DevCommand;
import dev.arkdb.cli.etcd.MoveOutCommand;
import dev.arkdb.cli.lock.LeaseCommand;
import dev.arkdb.cli.lock.LockCommand;
import dev.arkdb.cli.rights.AuthCommand;
import dev.arkdb.cli.rights.LogCommand;
import dev.arkdb.cli.rights.RoleCommand;
import dev.arkdb.cli.rights.UserCommand;
import dev.arkdb.cli.shell.ShellCommand;
import dev.arkdb.cli.storage.BackupCommand;
import dev.arkdb.cli.storage.RecoverCommand;
import dev.arkdb.cli.storage.RestoreCommand;
import dev.arkdb.cli.storage.VerifyCommand;
import java.util.List;

/** The commands by name. A command's classes are loaded only when it is asked for. */
final class Commands {
  /** In the order of the help. */
  static final List<String> NAMES =
      List.of(
          "dev",
          "serve",
          "operator",
          "put",
          "get",
          "delete",
          "incr",
          "batch",
          "txn",
          "scan",
          "watch",
          "import",
          "export",
          "move-out",
          "collections",
          "collection",
          "drop",
          "compact",
          "lease",
          "lock",
          "shell",
          "user",
          "role",
          "auth",
          "log",
          "init",
          "status",
          "health",
          "member",
          "write-concern",
          "step-down",
          "rollbacks",
          "backup",
          "restore",
          "verify",
          "recover",
          "bench",
          "completion",
          "version",
          "help");

  private Commands() {}

  static Object named(String name) {
    return switch (name) {
      case "dev" -> new DevCommand();
      case "serve" -> new ServeCommand();
      case "operator" -> new OperatorCommand();
      case "put" -> new PutCommand();
      case "get" -> new GetCommand();
      case "delete" -> new DeleteCommand();
      case "incr" -> new IncrCommand();
      case "batch" -> new BatchCommand();
      case "txn" -> new TxnCommand();
      case "scan" -> new ScanCommand();
      case "watch" -> new WatchCommand();
      case "import" -> new ImportCommand();
      case "export" -> new ExportCommand();
      case "move-out" -> new MoveOutCommand();
      case "collections" -> new CollectionsCommand();
      case "collection" -> new CollectionCommand();
      case "drop" -> new DropCommand();
      case "compact" -> new CompactCommand();
      case "lease" -> new LeaseCommand();
      case "lock" -> new LockCommand();
      case "shell" -> new ShellCommand();
      case "user" -> new UserCommand();
      case "role" -> new RoleCommand();
      case "auth" -> new AuthCommand();
      case "log" -> new LogCommand();
      case "init" -> new InitCommand();
      case "status" -> new StatusCommand();
      case "health" -> new HealthCommand();
      case "member" -> new MemberCommand();
      case "write-concern" -> new WriteConcernCommand();
      case "step-down" -> new StepDownCommand();
      case "rollbacks" -> new RollbacksCommand();
      case "backup" -> new BackupCommand();
      case "restore" -> new RestoreCommand();
      case "verify" -> new VerifyCommand();
      case "recover" -> new RecoverCommand();
      case "bench" -> new BenchCommand();
      case "completion" -> new CompletionCommand();
      case "version" -> new VersionCommand();
      case "help" -> new HelpCommand();
      default -> throw new IllegalArgumentException(name);
    };
  }
}
