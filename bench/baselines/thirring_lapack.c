// The fermion matrix of thirring-2d on LENGTH × LENGTH sites, by LAPACK's banded LU, at the model's default parameters.
// The force needs the inverse wherever the matrix has an entry, which from LAPACK takes a solve for every column.
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

// Time is folded, as 0, L − 1, 1, L − 2, …, so that the link which wraps round stays near the diagonal.
enum { SITES = LENGTH * LENGTH, WIDTH = 2 * LENGTH, ROWS = 3 * WIDTH + 1 };
static const double MASS = 0.25, MU = 1, G2 = 1;

void zgbtrf_(int *, int *, int *, int *, double complex *, int *, int *, int *);
void zgbtrs_(char *, int *, int *, int *, int *, double complex *, int *, int *, double complex *, int *, int *, size_t);

static double complex filled[SITES][ROWS], band[SITES][ROWS], columns[SITES][SITES];

static int place(int t, int x) {
  t %= LENGTH;
  return (2 * t < LENGTH ? 2 * t : 2 * (LENGTH - t) - 1) * LENGTH + x % LENGTH;
}

static double complex *entry(int row, int column) { return &filled[column][2 * WIDTH + row - column]; }

static double angle(int link) { return 0.8 * sin(1.0 + link * link); }

static void fill(void) {
  for (int link = 0; link < 2 * SITES; link++) {
    int inSpace = link / SITES, t = link % SITES / LENGTH, x = link % LENGTH;
    int from = place(t, x), to = place(t + !inSpace, x + inSpace);
    double half = (inSpace ? t % 2 : t == LENGTH - 1) ? -0.5 : 0.5;
    double complex hop = cexp((inSpace ? 0 : MU) + I * angle(link));
    *entry(from, from) = MASS;
    *entry(from, to) += half * hop;
    *entry(to, from) -= half / hop;
  }
}

static void solve(int count) {
  int size = SITES, width = WIDTH, rows = ROWS, pivots[SITES], status;
  memcpy(band, filled, sizeof band);
  memset(columns, 0, count * sizeof columns[0]);
  for (int k = 0; k < count; k++) columns[k][k] = 1;
  zgbtrf_(&size, &size, &width, &width, band[0], &rows, pivots, &status);
  zgbtrs_("N", &size, &width, &width, &count, band[0], &rows, pivots, columns[0], &size, &status, 1);
}

static double nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return 1e9 * now.tv_sec + now.tv_nsec;
}

static double best(int count) {
  double least = INFINITY;
  for (double end = nanoseconds() + 4e8, begin; (begin = nanoseconds()) < end;) {
    solve(count);
    least = fmin(least, nanoseconds() - begin);
  }
  return least;
}

int main(void) {
  fill();
  double oneColumn = best(1), allColumns = best(SITES);
  int from = place(0, 0), to = place(1, 0);
  double complex slope = I * (*entry(from, to) * columns[from][to] - *entry(to, from) * columns[to][from]);
  printf("{\"oneColumn\": %.0f, \"allColumns\": %.0f, \"gradient0\": %.17g}\n", oneColumn, allColumns,
         2 / G2 * sin(angle(0)) - creal(slope));
}
