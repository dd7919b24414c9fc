#include "runtime/instruction_set.hpp"

#include <algorithm>
#include <stdexcept>

namespace overhaul {

std::vector<InstructionSet> available_instruction_sets() {
  std::vector sets{InstructionSet::portable};
#ifdef OVERHAUL_X86
  if (__builtin_cpu_supports("avx2")) sets.push_back(InstructionSet::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
    sets.push_back(InstructionSet::avx512);
  }
#endif
  return sets;
}

InstructionSet checked(InstructionSet wanted) {
  const auto sets = available_instruction_sets();
  if (std::ranges::find(sets, wanted) == sets.end()) {
    throw std::invalid_argument("this processor lacks the instruction set");
  }
  return wanted;
}

}  // namespace overhaul
