#include <stdio.h>
#include <stdlib.h>

typedef struct {
  int *items;
  int size, capacity;
} Vector;

static void vector_init(Vector *v) {
  v->size = 0;
  v->capacity = 4;
  v->items = malloc(sizeof(int) * v->capacity);
}

static void vector_add(Vector *v, int item) {
  if (v->size == v->capacity) {
    v->capacity *= 2;
    v->items = realloc(v->items, sizeof(int) * v->capacity);
  }
  v->items[v->size++] = item;
}

static int compare(const void *a, const void *b) {
  int x = *(const int *)a, y = *(const int *)b;
  return (x > y) - (x < y);
}

int main(void) {
  Vector v;
  int x;
  vector_init(&v);
  while (scanf("%d", &x) == 1) vector_add(&v, x);
  qsort(v.items, v.size, sizeof(int), compare);
  if (v.size > 0) printf("median %d\n", v.items[v.size / 2]);
  free(v.items);
  return 0;
}
