package dev.plusminus.storage;

import java.io.Serializable;

/** What some reading cost. */
public record Reads(long bytes, long requests) implements Serializable {
  public static final Reads NONE = new Reads(0, 0);

  public Reads plus(Reads more) {
    return new Reads(bytes + more.bytes, requests + more.requests);
  }
}
