#pragma once
#include <cstdlib>
#define T(name, d)                                                                              \
  ([] {                                                                                         \
    static const double v = std::getenv("T_" #name) ? std::atof(std::getenv("T_" #name)) : (d); \
    return v;                                                                                   \
  }())
