/** Delta tables, through whatever version of the connector is there. It may use {@code source}. */
package dev.plusminus.source.delta;
