// Times one function that a peer generated. NQ, NV and LENGTH come from the command line.

#include <algorithm>

#include "job.h"

extern "C" int kernel(const double **arguments, double **results, long long *, double *, int);

EXPORT double time_kernel(const Job *job) {
  alignas(64) static double answer[LENGTH];
  return run(
      job,
      [&](std::size_t i) {
        const double *arguments[] = {job->q + i * NQ, job->v + i * NV, job->x + i * NV};
        double *results[] = {answer};
        kernel(arguments, results, nullptr, nullptr, 0);
      },
      [](double *&out) { out = std::copy_n(answer, LENGTH, out); });
}
