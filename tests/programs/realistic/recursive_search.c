#include <stdio.h>

int binarySearch(int arr[], int l, int r, int x) {
  if (r >= l) {
    int mid = l + (r - l) / 2;
    if (arr[mid] == x) return mid;
    if (arr[mid] > x) return binarySearch(arr, l, mid - 1, x);
    return binarySearch(arr, mid + 1, r, x);
  }
  return -1;
}

int linearSearch(const int *arr, int n, int x) {
  for (int i = 0; i < n; i++)
    if (arr[i] == x) return i;
  return -1;
}

int main(void) {
  int primes[] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29};
  int n = sizeof(primes) / sizeof(primes[0]);
  int x;
  scanf("%d", &x);
  int at = binarySearch(primes, 0, n - 1, x);
  if (at == -1) printf("%d is not there\n", x);
  else printf("found %d at %d\n", primes[at], at);
  at = linearSearch(primes, n, x);
  if (at > 0) printf("the prime before it is %d\n", primes[at - 1]);
  return 0;
}
