#include "algorithms.h"

typedef struct { item *cells; count capacity, size; } Stack;

/*@ logic integer Size{L}(Stack *s) = s->size;
    logic item *Cells{L}(Stack *s) = s->cells;
    logic item Top{L}(Stack *s) = s->cells[s->size - 1];
    predicate Full{L}(Stack *s) = Size(s) == s->capacity;
    predicate Sound{L}(Stack *s) =
      Size(s) <= s->capacity && \valid(Cells(s) + (0..s->capacity-1)) &&
      \separated(s, Cells(s) + (0..s->capacity-1));
*/

/*@ requires \valid(s) && Sound(s);
    assigns s->size, s->cells[s->size];
    ensures Sound(s);
    behavior full:
      assumes Full(s);
      assigns \nothing;
    behavior room:
      assumes !Full(s);
      ensures Size(s) == Size{Old}(s) + 1 && Top(s) == v;
      ensures Same{Old, Here}(Cells(s), Size{Old}(s), Cells(s));
*/
void push(Stack *s, item v) {
  if (s->size < s->capacity)
    s->cells[s->size++] = v;
}
