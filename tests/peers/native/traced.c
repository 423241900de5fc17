// Calls KERNEL once, for arm.py to trace: q and v from standard input, the answer to standard output.
// The kernel has CasADi's signature. NQ, NV and LENGTH come from the command line.

#include <stdio.h>

int KERNEL(const double **arguments, double **results, long long *, double *, int);

int main(void) {
  static double state[NQ + NV], zeros[NV];
  static _Alignas(64) double answer[LENGTH];
  const double *arguments[] = {state, state + NQ, zeros};
  double *results[] = {answer};
  if (fread(state, sizeof state, 1, stdin) != 1) return 1;
  KERNEL(arguments, results, NULL, NULL, 0);
  return fwrite(answer, sizeof answer, 1, stdout) != 1;
}
