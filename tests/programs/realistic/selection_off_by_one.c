#include <stdio.h>

void selectionSort(int a[], int n) {
  for (int i = 0; i < n - 1; i++) {
    int min = i;
    for (int j = i + 1; j <= n; j++)
      if (a[j] < a[min]) min = j;
    int t = a[i];
    a[i] = a[min];
    a[min] = t;
  }
}

int main() {
  int n;
  scanf("%d", &n);
  if (n < 1 || n > 1000) return 1;
  int a[n];
  for (int i = 0; i < n; i++) scanf("%d", &a[i]);
  selectionSort(a, n);
  printf("smallest %d, largest %d\n", a[0], a[n - 1]);
}
