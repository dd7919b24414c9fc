cmake_minimum_required(VERSION 3.20)
project(overhaul LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "overhaul needs GCC or Clang: its kernels use their vector extensions")
endif()

set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenMP COMPONENTS CXX)

include_directories(cpp)
# Fused multiply-adds would round differently on each instruction set.
add_compile_options(-Wall -Wextra -Wno-psabi -ffp-contract=off -fno-math-errno -fno-trapping-math
                    -fopenmp-simd)

pybind11_add_module(
  _core
  NO_EXTRAS
  cpp/bindings/direct_search.cpp
  cpp/bindings/kriging.cpp
  cpp/bindings/module.cpp
  cpp/bindings/planning.cpp
  cpp/bindings/policy.cpp
  cpp/bindings/relaxed.cpp
  cpp/bindings/runtime.cpp
  cpp/bindings/simulation.cpp
  cpp/direct_search/accuracy.cpp
  cpp/direct_search/algebra.cpp
  cpp/direct_search/barrier.cpp
  cpp/direct_search/cache.cpp
  cpp/direct_search/covering.cpp
  cpp/direct_search/descent.cpp
  cpp/direct_search/directions.cpp
  cpp/direct_search/gate.cpp
  cpp/direct_search/local_models.cpp
  cpp/direct_search/mads.cpp
  cpp/direct_search/model_search.cpp
  cpp/direct_search/point_tree.cpp
  cpp/direct_search/poll.cpp
  cpp/direct_search/quadratic.cpp
  cpp/kriging/blas.cpp
  cpp/kriging/correlation.cpp
  cpp/kriging/factor.cpp
  cpp/kriging/posterior.cpp
  cpp/kriging/precision.cpp
  cpp/kriging/prediction.cpp
  cpp/kriging/trend.cpp
  cpp/planning/control_search.cpp
  cpp/planning/counts.cpp
  cpp/planning/paths.cpp
  cpp/planning/pm_moves.cpp
  cpp/planning/policy.cpp
  cpp/planning/pricing.cpp
  cpp/planning/purchases.cpp
  cpp/planning/renewal.cpp
  cpp/planning/shortage.cpp
  cpp/planning/sweep.cpp
  cpp/runtime/instruction_set.cpp
  cpp/runtime/parallel.cpp
  cpp/simulation/continuous_clock.cpp
  cpp/simulation/continuous_program.cpp
  cpp/simulation/model.cpp
  cpp/simulation/monte_carlo.cpp
  cpp/simulation/relaxed_adjoint.cpp
  cpp/simulation/relaxed_model.cpp
  cpp/simulation/relaxed_objective.cpp
  cpp/simulation/statistics.cpp
  cpp/simulation/stock_sweep.cpp
  cpp/simulation/yearly_program.cpp)
target_link_libraries(_core PRIVATE Threads::Threads)
if(OpenMP_CXX_FOUND)
  target_link_libraries(_core PRIVATE OpenMP::OpenMP_CXX)
endif()

# Each kernel is compiled once per instruction set; see cpp/runtime/target_begin.hpp.
set(instruction_sets PORTABLE)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  list(APPEND instruction_sets AVX2 AVX512)
  target_compile_definitions(_core PRIVATE OVERHAUL_X86)
endif()
foreach(instruction_set IN LISTS instruction_sets)
  add_library(kernels_${instruction_set} OBJECT cpp/kriging/correlation_kernel.cpp
                                                cpp/kriging/triangle_kernel.cpp
                                                cpp/planning/counts_kernel.cpp
                                                cpp/simulation/continuous_kernel.cpp
                                                cpp/simulation/relaxed_kernel.cpp
                                                cpp/simulation/yearly_kernel.cpp)
  target_compile_definitions(kernels_${instruction_set} PRIVATE OVERHAUL_TARGET_${instruction_set})
  target_link_libraries(_core PRIVATE kernels_${instruction_set})
endforeach()

install(TARGETS _core DESTINATION overhaul)
