#include <stdio.h>

#define MAX 100

void swap(int *x, int *y) {
  int temp = *x;
  *x = *y;
  *y = temp;
}

void bubbleSort(int arr[], int n) {
  int i, j;
  for (i = 0; i < n - 1; i++)
    for (j = 0; j < n - i - 1; j++)
      if (arr[j] > arr[j + 1])
        swap(&arr[j], &arr[j + 1]);
}

int main() {
  int arr[MAX], n;
  printf("How many numbers? ");
  if (scanf("%d", &n) != 1 || n < 1 || n > MAX) {
    printf("Invalid size\n");
    return 1;
  }
  for (int i = 0; i < n; i++)
    scanf("%d", &arr[i]);
  bubbleSort(arr, n);
  for (int i = 0; i < n; i++)
    printf("%d ", arr[i]);
  printf("\n");
  return 0;
}
