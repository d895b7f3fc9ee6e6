#include "algorithms.h"

/*@ requires 0 < n && 0 < m && \valid_read(rows + (0..n-1));
    requires \forall integer i; 0 <= i < n ==> \valid(rows[i] + (0..m-1));
    assigns rows[0..n-1][0];
    ensures \forall integer i; 0 <= i < n ==> rows[i][0] == 0;
*/
void clear_column(item **rows, count n, count m) {
  for (count i = 0u; i < n; i++)
    rows[i][0] = 0;
}
