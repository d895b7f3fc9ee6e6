#ifndef ALGORITHMS_H
#define ALGORITHMS_H

#include <limits.h>
#include <stdbool.h>

typedef int item;
typedef unsigned int count;

#define COUNT_MAX UINT_MAX

/*@ predicate Filled(item *a, integer from, integer to, item v) =
      \forall integer i; from <= i < to ==> a[i] == v;
    predicate Filled(item *a, integer n, item v) = Filled(a, 0, n, v);

    predicate Holds(item *a, integer n, item v) = \exists integer i; 0 <= i < n && a[i] == v;

    predicate Same{K, L}(item *a, integer n, item *b) =
      \forall integer i; 0 <= i < n ==> \at(a[i], K) == \at(b[i], L);
    predicate Mirrored{K, L}(item *a, integer n) =
      \forall integer i; 0 <= i < n ==> \at(a[i], K) == \at(a[n - 1 - i], L);

    predicate AtMost(item *a, integer n, item v) = \forall integer i; 0 <= i < n ==> a[i] <= v;
    predicate Ascending(item *a, integer n) =
      \forall integer i, j; 0 <= i < j < n ==> a[i] <= a[j];
*/

/*@ axiomatic Tallies {
      logic integer Tally(item *a, integer from, integer to, item v) =
        to <= from ? 0 : Tally(a, from, to - 1, v) + (a[to - 1] == v ? 1 : 0);
      logic integer Tally(item *a, integer n, item v) = Tally(a, 0, n, v);

      logic integer Total{L}(item *a, integer n, integer start) =
        n <= 0 ? start : Total(a, n - 1, start) + a[n - 1];

      lemma TallyBounds: \forall item *a, v, integer n; 0 <= n ==> 0 <= Tally(a, n, v) <= n;
    }
*/

/*@ requires valid: \valid_read(a + (0..n-1));
    terminates \true;
    exits \false;
    assigns \nothing;
    ensures result: 0 <= \result <= n;

    behavior some:
      assumes Holds(a, n, v);
      ensures found: \result < n && a[\result] == v;
      ensures first: !Holds(a, \result, v);
    behavior none:
      assumes !Holds(a, n, v);
      ensures end: \result == n;

    complete behaviors;
    disjoint behaviors;
*/
count locate(const item *a, count n, item v);

/*@ requires valid: \valid(a + (0..n-1));
    assigns a[0..n-1];
    ensures filled: Filled(a, n, v);
*/
void fill(item *a, count n, item v);

/*@ requires \valid(p) && \valid(q);
    assigns *p, *q;
    ensures *p == \old(*q) && *q == \old(*p);
*/
void exchange(item *p, item *q);

#endif
