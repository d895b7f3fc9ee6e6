#include <math.h>
#include <stdio.h>
#include <string.h>

#define STUDENTS 30
#define EXAMS 4

typedef struct {
  char name[20];
  float marks[EXAMS];
  float average;
} Student;

float mean(const float *values, int count) {
  float sum = 0.0f;
  for (int i = 0; i < count; i++) sum += values[i];
  return sum / count;
}

void sortByAverage(Student list[], int n) {
  for (int i = 1; i < n; i++) {
    Student key = list[i];
    int j = i - 1;
    while (j >= 0 && list[j].average < key.average) {
      list[j + 1] = list[j];
      j--;
    }
    list[j + 1] = key;
  }
}

int main(void) {
  Student group[STUDENTS];
  int n = 0;
  do {
    printf("Number of students (1-%d): ", STUDENTS);
    scanf("%d", &n);
  } while (n < 1 || n > STUDENTS);

  for (int i = 0; i < n; i++) {
    scanf("%19s", group[i].name);
    for (int e = 0; e < EXAMS; e++) scanf("%f", &group[i].marks[e]);
    group[i].average = mean(group[i].marks, EXAMS);
  }
  sortByAverage(group, n);
  double squares = 0;
  for (int i = 0; i < n; i++) squares += pow(group[i].average - group[n / 2].average, 2);
  printf("best: %.19s, spread %.2f\n", group[0].name, sqrt(squares / n));
  return 0;
}
