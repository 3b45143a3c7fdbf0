#pragma once

#include <vector>

#include "stability/exact/harmonic/edge_harmonics.h"
#include "stability/exact/harmonic/line_responses.h"

namespace taplobe::exact {

/// A complex number for each coordinate and line: the packs of one coordinate, then of the next.
using LineVector = std::vector<Lanes>;

/// The sum of the products, with no conjugate taken.
Complex dot(const LineVector& a, const LineVector& b);

/// The sum over the lines of |a| |b|: what dot() would be if nothing cancelled.
double dot_of_sizes(const LineVector& a, const LineVector& b, std::size_t dimension);

void add_scaled(Complex factor, const LineVector& vector, LineVector& sum);

/// Adds f G times the vector, for one term, or its transpose times it.
void add_response(const LineResponses& responses, std::size_t term, bool transposed,
                  const LineVector& vector, LineVector& sum);

/// Adds the sum over l of T_(k - l) vector_l to line k, or the same for the transposed system.
void add_convolution(const EdgeHarmonics& harmonics, std::size_t term, bool transposed,
                     std::size_t dimension, const LineVector& vector, LineVector& sum);

}  // namespace taplobe::exact
