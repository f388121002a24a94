package dev.plusminus.cli;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Result;
import dev.plusminus.result.Status;

/** The exit codes, which are a contract. */
final class ExitCode {
  static final int OK = 0;
  static final int FAILURE = 1;
  static final int BAD_INPUT = 2;
  static final int NOT_MET = 3;

  private ExitCode() {}

  static int of(Result result) {
    return AnsweringCommand.runOf(result)
            .filter(run -> run.status() != Status.MET && run.status() != Status.EXACT)
            .isPresent()
        ? NOT_MET
        : OK;
  }

  static int of(Exception failure) {
    return failure instanceof BadInputException ? BAD_INPUT : FAILURE;
  }

  /** 1 is the worst, then 2, then 3. */
  static int worse(int first, int second) {
    return first == OK || second == OK ? first + second : Math.min(first, second);
  }
}
