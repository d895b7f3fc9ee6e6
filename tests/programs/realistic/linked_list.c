#include <stdio.h>
#include <stdlib.h>

struct node {
  int data;
  struct node *next;
};

void push(struct node **head, int data) {
  struct node *n = malloc(sizeof(struct node));
  if (!n) exit(1);
  n->data = data;
  n->next = *head;
  *head = n;
}

struct node *reverse(struct node *head) {
  struct node *prev = NULL;
  while (head != NULL) {
    struct node *next = head->next;
    head->next = prev;
    prev = head;
    head = next;
  }
  return prev;
}

int main(void) {
  struct node *list = NULL;
  int value, last[8], count = 0;
  while (scanf("%d", &value) == 1) push(&list, value);
  list = reverse(list);
  for (struct node *p = list; p && count < 8; p = p->next) last[count++] = p->data;
  for (int i = count - 1; i >= 0; i--) printf("%d\n", last[i]);
  while (list) {
    struct node *dead = list;
    list = list->next;
    free(dead);
  }
  return 0;
}
