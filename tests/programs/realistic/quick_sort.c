#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define N 50

void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }

int partition(int v[], int low, int high) {
  int pivot = v[high];
  int i = low - 1;
  for (int j = low; j < high; j++) {
    if (v[j] < pivot) {
      i++;
      swap(&v[i], &v[j]);
    }
  }
  swap(&v[i + 1], &v[high]);
  return i + 1;
}

void quickSort(int v[], int low, int high) {
  if (low >= high) return;
  int p = partition(v, low, high);
  quickSort(v, low, p - 1);
  quickSort(v, p + 1, high);
}

int main(void) {
  int v[N];
  srand((unsigned)time(NULL));
  for (int i = 0; i < N; i++) v[i] = rand() % 1000;
  quickSort(v, 0, N - 1);
  for (int i = 0; i < N; i++) printf("%4d%c", v[i], i % 10 == 9 ? '\n' : ' ');
  return 0;
}
