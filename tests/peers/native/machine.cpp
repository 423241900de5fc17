// Measures what the core can issue, and records which instructions a harness executes. x86-64 only.

#include <csignal>
#include <cstdint>
#include <ucontext.h>

#include "job.h"

namespace {

std::uintptr_t *next, *end;

void on_step(int, siginfo_t *, void *context) {
  if (next != end) *next++ = static_cast<ucontext_t *>(context)->uc_mcontext.gregs[REG_RIP];
}

alignas(64) char line[512];

} // namespace

// Runs `harness` with the trap flag set, and returns how many addresses it wrote.
EXPORT std::size_t trace(double (*harness)(const Job *), const Job *job, std::uintptr_t *addresses,
                         std::size_t room) {
  next = addresses, end = addresses + room;
  struct sigaction step = {}, before;
  step.sa_sigaction = on_step;
  step.sa_flags = SA_SIGINFO;
  sigaction(SIGTRAP, &step, &before);
  asm volatile("pushfq; orq $0x100, (%%rsp); popfq" ::: "memory", "cc");
  harness(job);
  asm volatile("pushfq; andq $~0x100, (%%rsp); popfq" ::: "memory", "cc");
  sigaction(SIGTRAP, &before, nullptr);
  return next - addresses;
}

// Each state is 240 independent instructions of one kind; for `vector`, half multiplies and half
// adds.
#define PEAK(name, times, body)                                                                    \
  EXPORT double peak__##name(const Job *job) {                                                     \
    asm volatile("vzeroall");                                                                      \
    const auto compute = [](std::size_t) {                                                         \
      asm volatile(".rept " #times "\n.irp i,0,1,2,3,4,5,6,7,8,9,10,11\n" body "\n.endr\n.endr"    \
                   :                                                                               \
                   : "r"(line)                                                                     \
                   : "memory", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7",     \
                     "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15");        \
    };                                                                                             \
    const double seconds = run(job, compute, [](double *&) {});                                    \
    asm volatile("vzeroupper");                                                                    \
    return seconds;                                                                                \
  }

PEAK(multiply, 20, "vfmadd231pd %%ymm14, %%ymm15, %%ymm\\i")
PEAK(vector, 10, "vmulpd %%ymm14, %%ymm15, %%ymm\\i\nvaddpd %%ymm14, %%ymm15, %%ymm\\i")
PEAK(load, 20, "vmovupd 32*\\i(%0), %%ymm\\i")
PEAK(store, 20, "vmovupd %%ymm15, 32*\\i(%0)")
PEAK(narrow_store, 20, "vmovsd %%xmm15, 8*\\i(%0)")
