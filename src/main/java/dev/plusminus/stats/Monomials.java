package dev.plusminus.stats;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * The products of up to four of some variables, in a fixed order. The powers of the first variable
 * alone come first, and the last variable changes slowest.
 */
final class Monomials {
  static final int ORDER = 4;
  static final int[][] CHOOSE = {{1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}, {1, 4, 6, 4, 1}};
  private static final Map<Integer, Monomials> KNOWN = new ConcurrentHashMap<>();

  /** Each monomial's power of each variable. */
  final int[][] powers;

  /** For each variable, the monomial with one factor of it fewer, or more; −1 if there is none. */
  final int[][] lower;

  final int[][] higher;

  private Monomials(int variables) {
    List<List<Integer>> all = List.of(List.of());
    for (int variable = 0; variable < variables; variable++) {
      List<List<Integer>> longer = new ArrayList<>();
      for (int power = 0; power <= ORDER; power++) {
        for (List<Integer> shorter : all) {
          if (shorter.stream().mapToInt(p -> p).sum() + power <= ORDER) {
            longer.add(Stream.concat(shorter.stream(), Stream.of(power)).toList());
          }
        }
      }
      all = longer;
    }
    powers = all.stream().map(one -> one.stream().mapToInt(p -> p).toArray()).toArray(int[][]::new);
    lower = new int[variables][powers.length];
    higher = new int[variables][powers.length];
    for (int variable = 0; variable < variables; variable++) {
      for (int i = 0; i < powers.length; i++) {
        List<Integer> other = new ArrayList<>(all.get(i));
        other.set(variable, powers[i][variable] - 1);
        lower[variable][i] = all.indexOf(other);
        other.set(variable, powers[i][variable] + 1);
        higher[variable][i] = all.indexOf(other);
      }
    }
  }

  static Monomials of(int variables) {
    return KNOWN.computeIfAbsent(variables, Monomials::new);
  }

  /** Adds the value of each monomial at a point to its sum. */
  void add(double[] sums, double[] point) {
    double[] terms = new double[powers.length];
    terms[0] = 1;
    sums[0]++;
    for (int i = 1; i < terms.length; i++) {
      int variable = 0;
      while (powers[i][variable] == 0) {
        variable++;
      }
      terms[i] = terms[lower[variable][i]] * point[variable];
      sums[i] += terms[i];
    }
  }

  /**
   * Restates sums for when {@code variable} grows by {@code step} times another, or by just {@code
   * step} if {@code other} is −1. Going backwards, it reads no sum that it has already changed.
   */
  void shear(double[] sums, int variable, int other, double step) {
    for (int power = ORDER; power > 0; power--) {
      for (int i = 0; i < sums.length; i++) {
        int from = i;
        for (int k = 1; k <= power && powers[i][variable] == power; k++) {
          from = other < 0 ? lower[variable][from] : higher[other][lower[variable][from]];
          sums[i] += CHOOSE[power][k] * power(step, k) * sums[from];
        }
      }
    }
  }

  /** The sums of the powers 0 to 4 of a linear form in the variables. */
  double[] powersOf(double[] form, double[] sums) {
    double[] result = new double[ORDER + 1];
    for (int i = 0; i < sums.length; i++) {
      int degree = 0;
      double ways = 1;
      for (int power : powers[i]) {
        degree += power;
        ways *= CHOOSE[degree][power];
      }
      for (int variable = 0; variable < form.length; variable++) {
        ways *= power(form[variable], powers[i][variable]);
      }
      result[degree] += ways * sums[i];
    }
    return result;
  }

  static double power(double base, int exponent) {
    double result = 1;
    for (int i = 0; i < exponent; i++) {
      result *= base;
    }
    return result;
  }
}
