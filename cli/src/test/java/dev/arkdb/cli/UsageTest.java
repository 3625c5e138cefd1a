package dev.arkdb.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.output.Table;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

/** Mistakes that are caught before any connection is made. */
class UsageTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "stauts | There is no command \"stauts\". Did you mean status?",
        "scan c --prefx a | There is no option \"--prefx\". Did you mean --prefix?",
        "--endpoints db1:7400 status | Put --endpoints after the name of the command.",
        "put c k two words | \"words\" is one argument too many",
        "put c k | VALUE",
        "put c k caf\ufffd | not UTF-8",
        "put c k v --if-absent --if-version 1.2 | not both",
        "put c k v --ttl 5s --lease 0000000000000001 | not both",
        "put c k v --lease 17 | 16 hexadecimal digits",
        "put c k v --if-lock job= | NAME=TOKEN",
        "delete c | either a KEY or --prefix",
        "delete c k --prefix p | either a KEY or --prefix",
        "delete c --prefix= | ark drop",
        "delete c --prefix p --if-absent | for one key",
        "get c k --revision 0 | whole number from 1",
        "lock job | COMMAND",
        "collection set c | Say what to change",
        "incr c k 1.5 | 1.5",
        "get c k --timeout 5 | \"5\" is not a duration",
        "get c k -r strong | none of linearizable, majority and local",
        "get c k -o yaml | neither text nor json",
        "get c k --after 3 | \"3\" is not a GTID",
        "get c k --read-from nearest | give -r majority",
        "status --endpoints db1 | has no port",
        "put c k -hQ3x9_kT | Put -- before",
        "put c k -Vx | Put -- before",
        "put c k -h | Put -- before",
        "put c -V v | Put -- before",
        "put c k v --help | Nothing was done",
        "put c k -x9 | Put -- before",
        "put c k -wX9 | Put -- before",
        "get c -hash | Put -- before",
        "delete c -Van | Put -- before",
        "status -hurry | Nothing was done",
        "-V put c k v | Nothing was done",
        "lock job ls -h | Nothing was done",
        "member remove -h a | Nothing was done",
        "scan c --prefix -h | --flag=VALUE",
        "gte c k | Did you mean get?",
        "set c k v | Did you mean put?",
        "members | Did you mean member list?",
        "member ls | Did you mean list?",
        "hello | There is no command \"hello\". See",
        "help pt | There is no command \"pt\".",
        "help member ad | There is no command \"ad\".",
        "status --endpoints , | is empty",
        "init db1:7400 | NAME=HOST:PORT",
        "init a=db1:7400 a=db2:7400 | Two members have the name \"a\"",
        "init a=db1:7400,zone | TAG=VALUE",
        "init a=db1:7400 --write-concern two=zone:0 | whole number from 1",
        "init a=db1:7400 --priority b=2 | \"b\" is not among the members",
        "member set a | Say what to change",
        "bench --reads 101 | from 0 to 100"
      })
  void aMistakeGetsOneLineAndExitCodeTwo(String arguments, String message) {
    var errors = new StringWriter();

    int exitCode =
        Ark.commandLine().setErr(new PrintWriter(errors, true)).execute(arguments.split(" "));

    assertThat(errors.toString()).contains(message).hasLineCount(1);
    assertThat(exitCode).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({
    "help, Usage: ark [",
    "--help, Usage: ark [",
    "help put, Usage: ark put",
    "put -h, Usage: ark put",
    "--help put, Usage: ark put",
    "help member add, Usage: ark member add",
    "init --endpoints db1:7400 --help, Usage: ark init",
    "version, 'ark '",
    "-V, 'ark '"
  })
  void helpAndTheVersionAreGivenWhenTheyAreAllThatIsAsked(String arguments, String beginning) {
    var out = new StringWriter();
    String[] words = arguments.split(" ");

    int exitCode = Ark.commandLineFor(words).setOut(new PrintWriter(out, true)).execute(words);

    assertThat(out.toString()).startsWith(beginning);
    assertThat(exitCode).isZero();
  }

  @Test
  void everyCommandIsFoundByItsOwnName() {
    assertThat(Ark.commandLine().getSubcommands().keySet())
        .containsExactlyElementsOf(Commands.NAMES);
  }

  @Test
  void aCommandThatTakesOneCommonFlagTakesAll() {
    assertThat(descendants(Ark.commandLine()))
        .map(command -> command.getCommandSpec().optionsMap().keySet())
        .filteredOn(flags -> flags.contains("--timeout") && flags.contains("--tls-dir"))
        .hasSizeGreaterThan(25)
        .allMatch(flags -> flags.contains("--endpoints"));
  }

  @Test
  void theExamplesOfACommandShowThatCommand() {
    assertThat(descendants(Ark.commandLine()))
        .filteredOn(command -> command.getUsageMessage().contains("Examples:"))
        .hasSizeGreaterThan(15)
        .allSatisfy(
            command ->
                assertThat(command.getUsageMessage().split("Examples:", -1)[1])
                    .contains(command.getCommandSpec().qualifiedName()));
  }

  private static Stream<CommandLine> descendants(CommandLine command) {
    return command.getSubcommands().values().stream()
        .flatMap(child -> Stream.concat(Stream.of(child), descendants(child)));
  }

  @Test
  void aValueCannotForgeARowOrMoveTheCursor() {
    var table = new Table("KEY", "VALUE");
    table.add("é\n2", ByteString.copyFrom(new byte[] {27, '[', (byte) 0xff}));

    assertThat(table.takeLines()).containsExactly("KEY    VALUE", "é\\n2   \\x1b[\\xff");
  }
}
