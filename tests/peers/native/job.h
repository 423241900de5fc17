// The timing loop of every harness in C++. job.rs is its twin, and timing.py calls both.
#pragma once

#include <chrono>
#include <cstddef>

#define EXPORT extern "C" __attribute__((visibility("default")))

// `rounds` passes over `count` states, each a row of `q`, `v` and `x` (accelerations or forces).
struct Job {
  const double *q, *v, *x;
  std::size_t count, rounds;
  // If not null, the harness makes one untimed pass and writes a row for each state here.
  double *answers;
};

// Seconds that `compute(state)` takes over the whole job. `save(out)` copies the latest answer and
// moves `out` past it.
template <class Compute, class Save> double run(const Job *job, Compute compute, Save save) {
  if (double *out = job->answers) {
    for (std::size_t state = 0; state < job->count; ++state) {
      compute(state);
      save(out);
    }
    return 0;
  }
  const auto start = std::chrono::steady_clock::now();
  for (std::size_t round = 0; round < job->rounds; ++round) {
    for (std::size_t state = 0; state < job->count; ++state) {
      compute(state);
      asm volatile("" ::: "memory");
    }
  }
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}
