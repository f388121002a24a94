package dev.plusminus.engine;

import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.GroupSample;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * The groups of a sample as it stands, for the rest of a request to work on. It keeps what that
 * relies on.
 */
public final class Estimates {
  private final Questions questions;
  private final Populations populations;
  private final Map<GroupKey, SampledGroup> groups = new HashMap<>();
  private final List<List<GroupKey>> keys = new ArrayList<>();
  private final Map<List<Object>, SmallGroups> small = new HashMap<>();
  private final BitSet listed = new BitSet();
  private final UnseenGroups unseen = new UnseenGroups(this);
  private final Decisions decisions = new Decisions(this);
  final Optional<Scopes> scopes;
  final List<List<Term>> neighbours = new ArrayList<>();
  private Premises required = Premises.NONE;

  Estimates(Questions questions, Populations populations) {
    this.questions = questions;
    this.populations = populations;
    PopulationSample table = populations.parts().get(0);
    scopes = populations.parts().size() == 1 ? table.scopes(questions) : Optional.empty();
    Set<GroupKey> seen = questions.grouped() ? table.sample().groups() : Set.of();
    for (Questions.Aggregation own : questions.aggregations()) {
      int aggregate = keys.size();
      Set<GroupKey> all = new TreeSet<>(populations.isExact() ? Set.of() : own.known().keySet());
      seen.stream()
          .filter(key -> key.aggregate() == aggregate && !key.values().isEmpty())
          .forEach(all::add);
      if (!table.goal().isQuery()) {
        GroupKey.checkCount(all.size());
      }
      keys.add(own.grouped() ? List.copyOf(all) : List.of(GroupKey.ALL.of(aggregate)));
    }
  }

  /** The groups of an aggregate that were seen, and those that metadata shows, in order. */
  public List<GroupKey> keys(int aggregate) {
    return keys.get(aggregate);
  }

  /** Whether the table could have others. */
  public boolean mayMissGroups(int aggregate) {
    return questions.aggregations().get(aggregate).mayMissGroups()
        && !listed.get(aggregate)
        && !populations.isExact()
        && scopes.filter(own -> own.ofUnseenGroups(aggregate).isWhole()).isEmpty();
  }

  /** Notes that an aggregate's groups are all known from elsewhere. */
  public void listed(int aggregate) {
    listed.set(aggregate);
  }

  /** Whether no aggregate can lack a group. */
  boolean haveAllGroups() {
    return IntStream.range(0, keys.size()).noneMatch(this::mayMissGroups);
  }

  SampledGroup group(GroupKey key) {
    return groups.computeIfAbsent(
        key,
        same ->
            new SampledGroup(
                key,
                questions.aggregations().get(key.aggregate()).known().getOrDefault(key, Map.of()),
                populations,
                scopes));
  }

  public GroupSample sample(GroupKey key) {
    return group(key).sample;
  }

  public Term term(GroupKey key, Estimand estimand) {
    return Term.of(group(key).cell(estimand), estimand.isTotal());
  }

  public Decisions decisions() {
    return decisions;
  }

  public UnseenGroups unseen() {
    return unseen;
  }

  /** Notes what the choice of rows rests on. */
  public void require(Premises premises) {
    required = required.and(premises);
  }

  public Premises required() {
    return required;
  }

  /** Notes that one row is shown before another by their estimates alone. */
  public void putInOrder(Term first, Term second) {
    neighbours.add(List.of(first, second));
  }

  /** The bounds on the same total as a cell's, in all the groups of its aggregate. */
  SmallGroups small(FormulaCell cell) {
    int aggregate = cell.group().key.aggregate();
    return small.computeIfAbsent(
        List.of(aggregate, cell.formula()),
        any ->
            new SmallGroups(
                cell.formula(),
                keys(aggregate).stream().map(this::group).toList(),
                scopes.map(own -> own.ofUnseenGroups(aggregate)),
                dropped()));
  }

  /** The total of what blocks dropped of the groups that did not lead. */
  double dropped() {
    return questions.ranking().isEmpty()
        ? 0
        : populations.parts().get(0).sample().of(GroupKey.ALL, Map.of()).cut();
  }
}
