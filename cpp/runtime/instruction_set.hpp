// The instruction sets that kernels are compiled for, and the choice among them at run time.
#pragma once

#include <cstdint>
#include <vector>

namespace overhaul {

enum class InstructionSet : std::uint8_t { portable, avx2, avx512 };

// Those of this build that the processor has, the fastest last.
std::vector<InstructionSet> available_instruction_sets();

// Returns its argument, or throws if the processor cannot run it.
InstructionSet checked(InstructionSet wanted);

}  // namespace overhaul

// Declares a kernel in the namespace of each instruction set.
#define OVERHAUL_DECLARE_KERNEL(...) \
  namespace portable {               \
  __VA_ARGS__;                       \
  }                                  \
  namespace avx2 {                   \
  __VA_ARGS__;                       \
  }                                  \
  namespace avx512 {                 \
  __VA_ARGS__;                       \
  }

// The address of a kernel's version for an instruction set.
#ifdef OVERHAUL_X86
#define OVERHAUL_KERNEL(set, name)                        \
  (checked(set) == InstructionSet::avx512 ? &avx512::name \
   : (set) == InstructionSet::avx2        ? &avx2::name   \
                                          : &portable::name)
#else
#define OVERHAUL_KERNEL(set, name) (checked(set), &portable::name)
#endif
