// A dense table stored row by row.
#pragma once

#include <cstddef>
#include <new>
#include <span>
#include <vector>

namespace overhaul {

using Index = std::ptrdiff_t;

// Starts storage on a cache line, so that a vector load does not straddle two.
template <typename T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t line{64};

  LineAllocator() = default;
  template <typename Other>
  explicit LineAllocator(const LineAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), line));
  }
  void deallocate(T* cells, std::size_t /*count*/) { ::operator delete(cells, line); }
  bool operator==(const LineAllocator&) const = default;
};

template <typename T>
class Matrix {
 public:
  Matrix() = default;
  Matrix(Index rows, Index columns, T value = {})
      : rows_(rows), columns_(columns), cells_(rows * columns, value) {}

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }

  T* operator[](Index row) { return cells_.data() + row * columns_; }
  const T* operator[](Index row) const { return cells_.data() + row * columns_; }

  std::span<T> cells() { return cells_; }
  [[nodiscard]] std::span<const T> cells() const { return cells_; }

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  std::vector<T, LineAllocator<T>> cells_;
};

}  // namespace overhaul
