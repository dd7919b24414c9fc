#include "direct_search/algebra.hpp"

namespace overhaul::direct_search {
namespace {

constexpr int rows_together = 4;

// The sums of `dot`, in its order, for rows that share each load of b.
void dot_together(const double* rows, Index stride, const double* b, Index n, double* products) {
  using Pair = double __attribute__((vector_size(16)));
  const auto pair_at = [](const double* values) { return Pair{values[0], values[1]}; };
  std::array<Pair, rows_together> low{};
  std::array<Pair, rows_together> high{};
  Index i = 0;
  for (; i + 4 <= n; i += 4) {
    for (int k = 0; k < rows_together; ++k) {
      low[k] += pair_at(rows + k * stride + i) * pair_at(b + i);
      high[k] += pair_at(rows + k * stride + i + 2) * pair_at(b + i + 2);
    }
  }
  for (; i < n; ++i) {
    for (int k = 0; k < rows_together; ++k) low[k][0] += rows[k * stride + i] * b[i];
  }
  for (int k = 0; k < rows_together; ++k) {
    const Pair sum = low[k] + high[k];
    products[k] = sum[0] + sum[1];
  }
}

void rotate(double* a, double* b, Index n, double cosine, double sine) {
  for (Index k = 0; k < n; ++k) {
    const double first = a[k];
    a[k] = cosine * first - sine * b[k];
    b[k] = sine * first + cosine * b[k];
  }
}

// Clears the entry (p, q), unless it is negligible already.
bool clear_entry(Matrix<double>& matrix, Matrix<double>& vectors, Index p, Index q) {
  const Index n = matrix.rows();
  const double entry = matrix[p][q];
  const double first = matrix[p][p];
  const double second = matrix[q][q];
  if (entry * entry <= 1e-8 * std::abs(first * second)) return false;
  const double theta = (second - first) / (2 * entry);
  const double t = std::copysign(1.0, theta) / (std::abs(theta) + std::sqrt(theta * theta + 1));
  const double cosine = 1 / std::sqrt(t * t + 1);
  rotate(matrix[p], matrix[q], n, cosine, t * cosine);
  rotate(vectors[p], vectors[q], n, cosine, t * cosine);
  matrix[p][p] = first - t * entry;
  matrix[q][q] = second + t * entry;
  matrix[p][q] = matrix[q][p] = 0;
  for (Index k = 0; k < n; ++k) {
    matrix[k][p] = matrix[p][k];
    matrix[k][q] = matrix[q][k];
  }
  return true;
}

}  // namespace

void dot_rows(const Matrix<double>& matrix, Index first, const double* b, Index n,
              std::span<double> products) {
  Index row = 0;
  for (; row + rows_together <= std::ssize(products); row += rows_together) {
    dot_together(matrix[first + row], matrix.columns(), b, n, &products[row]);
  }
  for (; row < std::ssize(products); ++row) products[row] = dot(matrix[first + row], b, n);
}

Vector times(const Matrix<double>& matrix, View vector) {
  Vector product(matrix.rows());
  dot_rows(matrix, 0, vector.data(), matrix.columns(), product);
  return product;
}

bool factorise(Matrix<double>& matrix) {
  // By columns, whose entries do not wait for each other.
  const Index n = matrix.rows();
  Vector known(n);
  for (Index j = 0; j < n; ++j) {
    dot_rows(matrix, j, matrix[j], j, std::span(known).subspan(j));
    const double pivot = matrix[j][j] - known[j];
    if (std::isnan(pivot) || pivot <= 0) return false;
    matrix[j][j] = std::sqrt(pivot);
    const double inverse = 1 / matrix[j][j];
    for (Index i = j + 1; i < n; ++i) matrix[i][j] = (matrix[i][j] - known[i]) * inverse;
  }
  return true;
}

void solve_lower(const Matrix<double>& factor, std::span<double> b) {
  for (Index i = 0; i < factor.rows(); ++i) {
    b[i] = (b[i] - dot(factor[i], b.data(), i)) / factor[i][i];
  }
}

void solve_upper(const Matrix<double>& factor, std::span<double> b) {
  for (Index i = factor.rows() - 1; i >= 0; --i) {
    b[i] /= factor[i][i];
    add_multiple(b.data(), -b[i], factor[i], i);
  }
}

Spectrum spectrum_of(Matrix<double> matrix) {
  const Index n = matrix.rows();
  Spectrum spectrum{Vector(n), {n, n}};
  for (Index i = 0; i < n; ++i) spectrum.vectors[i][i] = 1;
  bool rotated = true;
  for (int sweep = 0; sweep < 12 && rotated; ++sweep) {
    rotated = false;
    for (Index p = 0; p < n; ++p) {
      for (Index q = p + 1; q < n; ++q) rotated |= clear_entry(matrix, spectrum.vectors, p, q);
    }
  }
  for (Index i = 0; i < n; ++i) spectrum.values[i] = matrix[i][i];
  return spectrum;
}

}  // namespace overhaul::direct_search
