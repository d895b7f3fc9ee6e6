#include <stdio.h>

#define V 20

int adj[V][V], visited[V], n;

void dfs(int u) {
  visited[u] = 1;
  printf("%d ", u);
  for (int v = 0; v < n; v++)
    if (adj[u][v] && !visited[v]) dfs(v);
}

void bfs(int start) {
  int queue[V], front = 0, rear = 0, dist[V];
  for (int i = 0; i < n; i++) dist[i] = -1;
  dist[start] = 0;
  queue[rear++] = start;
  while (front < rear) {
    int u = queue[front++];
    for (int v = 0; v < n; v++)
      if (adj[u][v] && dist[v] < 0 && rear < V) {
        dist[v] = dist[u] + 1;
        queue[rear++] = v;
      }
  }
}

int main(void) {
  int edges, a, b;
  scanf("%d%d", &n, &edges);
  if (n <= 0 || n > V) return 1;
  while (edges-- > 0) {
    scanf("%d%d", &a, &b);
    if (a < 0 || a >= n || b < 0 || b >= n) continue;
    adj[a][b] = adj[b][a] = 1;
  }
  dfs(0);
  bfs(0);
  return 0;
}
