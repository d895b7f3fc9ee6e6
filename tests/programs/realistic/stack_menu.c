#include <stdio.h>
#include <stdlib.h>

#define CAPACITY 5

int stack[CAPACITY];
int top = -1;

int isFull() { return top == CAPACITY - 1; }
int isEmpty() { return top == -1; }

void push(int x) {
  if (isFull()) printf("Overflow\n");
  else stack[++top] = x;
}

int pop() {
  if (isEmpty()) {
    printf("Underflow\n");
    return -1;
  }
  return stack[top--];
}

void display() {
  for (int i = top; i >= 0; i--) printf("| %d |\n", stack[i]);
}

int main() {
  int choice, x;
  while (1) {
    printf("1. Push\n2. Pop\n3. Display\n4. Exit\n");
    scanf("%d", &choice);
    switch (choice) {
    case 1:
      scanf("%d", &x);
      push(x);
      break;
    case 2:
      printf("Popped %d\n", pop());
      break;
    case 3:
      display();
      break;
    case 4:
      exit(0);
    default:
      printf("Wrong choice\n");
    }
  }
}
