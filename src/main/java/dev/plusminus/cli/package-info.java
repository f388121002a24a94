/**
 * The command line and job files. Not API: what is stable is the commands, options and exit codes.
 * Uses the public API and {@code message}, and Spark only to get a session and show progress.
 */
package dev.plusminus.cli;
