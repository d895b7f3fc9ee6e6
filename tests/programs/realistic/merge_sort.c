#include <stdio.h>
#include <stdlib.h>

static void merge(int *a, int left, int mid, int right) {
  int n1 = mid - left + 1, n2 = right - mid;
  int *L = malloc(n1 * sizeof(int));
  int *R = malloc(n2 * sizeof(int));
  for (int i = 0; i < n1; i++) L[i] = a[left + i];
  for (int j = 0; j < n2; j++) R[j] = a[mid + 1 + j];

  int i = 0, j = 0, k = left;
  while (i < n1 && j < n2) {
    if (L[i] <= R[j]) a[k++] = L[i++];
    else a[k++] = R[j++];
  }
  while (i < n1) a[k++] = L[i++];
  while (j < n2) a[k++] = R[j++];
  free(L);
  free(R);
}

static void merge_sort(int *a, int left, int right) {
  if (left < right) {
    int mid = left + (right - left) / 2;
    merge_sort(a, left, mid);
    merge_sort(a, mid + 1, right);
    merge(a, left, mid, right);
  }
}

int main(void) {
  int n;
  scanf("%d", &n);
  if (n <= 0) return 0;
  int *a = (int *)malloc(n * sizeof(int));
  if (a == NULL) {
    fprintf(stderr, "out of memory\n");
    exit(EXIT_FAILURE);
  }
  for (int i = 0; i < n; i++) scanf("%d", a + i);
  merge_sort(a, 0, n - 1);
  for (int i = 0; i < n; i++) printf("%d\n", a[i]);
  free(a);
  return 0;
}
