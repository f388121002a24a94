package dev.plusminus.engine;

import dev.plusminus.design.Design;
import dev.plusminus.design.Placement;
import dev.plusminus.design.Region;
import dev.plusminus.stats.Basis;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.StratumSample;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds where each group is drawn, as a stratified sample of blocks stands. */
final class Scopes {
  /** So few blocks are read sooner than assumed to lack a group. That is about a first stage. */
  private static final int CHEAP = 256;

  private final List<Region> regions;
  private final Sample sample;
  private final double scanShare;
  private final List<List<Placement>> placements;
  private final List<BitSet> strataOf = new ArrayList<>();
  private final Map<BitSet, Scope> made = new HashMap<>();
  private final Map<Integer, Scope> ofUnseen = new HashMap<>();

  /**
   * Where one group is drawn, and what its estimates rest on.
   *
   * @param rows all its rows, if metadata and whole strata give them
   */
  record Place(Scope scope, Basis basis, OptionalLong rows) {}

  Scopes(
      Questions questions, List<Region> regions, Design design, Sample sample, double scanShare) {
    this.placements =
        questions.aggregations().stream()
            .map(
                own ->
                    own.placements().isEmpty()
                        ? List.of(Placement.plain(regions.get(0).keys().size()))
                        : own.placements())
            .toList();
    this.regions = regions;
    this.sample = sample;
    this.scanShare = scanShare;
    regions.forEach(region -> strataOf.add(new BitSet()));
    IntStream.range(0, sample.strata()).forEach(h -> strataOf.get(design.regionOf(h)).set(h));
  }

  private Scope of(IntPredicate region) {
    BitSet strata = new BitSet();
    IntStream.range(0, regions.size())
        .filter(region)
        .forEach(number -> strata.or(strataOf.get(number)));
    return of(strata);
  }

  Scope of(BitSet strata) {
    return made.computeIfAbsent(strata, same -> Scope.of(sample, same, scanShare));
  }

  private Stream<StratumSample> in(int region) {
    return strataOf.get(region).stream().mapToObj(sample::stratum);
  }

  private Stream<Placement> reaching(int aggregate, int region) {
    return placements.get(aggregate).stream().filter(own -> own.reaches(regions.get(region)));
  }

  private boolean isHome(int aggregate, int region) {
    return reaching(aggregate, region).anyMatch(own -> own.isAtHome(regions.get(region)));
  }

  private boolean hasShownAny(int aggregate, int region) {
    return in(region).anyMatch(stratum -> stratum.hasSeenAnyOf(aggregate));
  }

  /** Where an aggregate's rows can be. */
  Scope all(int aggregate) {
    return of(region -> reaching(aggregate, region).findAny().isPresent());
  }

  /**
   * A group with a home is drawn there, and wherever else it was seen. Any other is drawn wherever
   * statistics allow it.
   */
  Place place(GroupKey key) {
    BitSet likely = new BitSet();
    BitSet possible = new BitSet();
    BitSet own = new BitSet();
    boolean hasHome = false;
    for (int number = 0; number < regions.size(); number++) {
      Region region = regions.get(number);
      boolean isSeen = in(number).anyMatch(stratum -> stratum.hasSeen(key));
      boolean seems = false;
      boolean may = false;
      boolean isHome = false;
      for (Placement placement : placements.get(key.aggregate())) {
        boolean shows = placement.seemsToHold(region, key);
        seems |= shows;
        may |= placement.mayHold(region, key);
        isHome |= shows && placement.isAtHome(region);
      }
      hasHome |= isHome && isSeen;
      likely.set(number, isSeen || seems);
      possible.set(number, isSeen || seems || may);
      own.set(number, isSeen || isHome);
    }
    Scope widest = of(possible::get);
    Scope narrow = of(hasHome ? own::get : likely::get);
    OptionalLong rows =
        possible.stream()
                .allMatch(
                    number ->
                        regions.get(number).isCounted()
                            || in(number).allMatch(StratumSample::isWhole))
            ? OptionalLong.of(
                possible.stream()
                    .mapToLong(
                        number ->
                            in(number)
                                .mapToLong(
                                    stratum ->
                                        regions.get(number).isCounted()
                                            ? Math.round(stratum.rows())
                                            : stratum.rowsOf(key))
                                .sum())
                    .sum())
            : OptionalLong.empty();
    if (!narrow.isWhole()) {
      return new Place(narrow, hasHome ? Basis.HOME : Basis.SAMPLE, rows);
    }
    return new Place(
        widest,
        widest.isWhole()
            ? Basis.COMPLETE
            : widest.populationSize() - widest.size() > CHEAP && !own.isEmpty()
                ? Basis.READ_APART
                : Basis.SAMPLE,
        rows);
  }

  /** The homes where no row has passed the filters yet. Each may hold a group. */
  List<Scope> emptyHomes(int aggregate) {
    return IntStream.range(0, regions.size())
        .filter(number -> isHome(aggregate, number) && !hasShownAny(aggregate, number))
        .mapToObj(number -> of(other -> other == number))
        .filter(scope -> !scope.isWhole())
        .toList();
  }

  /** Where a group that was not seen could lie. */
  Scope ofUnseenGroups(int aggregate) {
    return ofUnseen.computeIfAbsent(
        aggregate,
        same ->
            of(
                number -> {
                  List<Placement> own = reaching(aggregate, number).toList();
                  return !own.isEmpty()
                      && !(own.size() == 1
                          && own.get(0).hasOneGroupIn(regions.get(number))
                          && hasShownAny(aggregate, number));
                }));
  }

  /** As {@link Sampler#unseenGroupRows}. */
  long unseenGroupRows(int aggregate, double alpha) {
    return ofUnseenGroups(aggregate).strata().stream()
        .mapToObj(sample::stratum)
        .mapToLong(
            stratum ->
                Objects.requireNonNullElse(
                    Sampler.missedRows(
                        alpha, stratum.drawn() / stratum.size(), stratum.rows() / stratum.size()),
                    0L))
        .max()
        .orElse(0);
  }
}
