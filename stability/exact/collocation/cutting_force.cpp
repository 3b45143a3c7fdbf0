#include "stability/exact/collocation/cutting_force.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace taplobe::exact {
namespace {

using Block = std::array<std::array<double, 2>, 2>;

/// The force on a stretch of edge for unit motion, -(radial n + tangential t) n^T, averaged over
/// the tooth angles phi it covers; n = (sin phi, cos phi) and t = (cos phi, -sin phi).
/// `doubled` is the mean of exp(2 j phi).
Block edge_block(Complex doubled, double radial, double tangential) {
  const double c = doubled.real();
  const double s = doubled.imag();
  return {{{-(radial * (1 - c) + tangential * s) / 2, -(radial * s + tangential * (1 + c)) / 2},
           {-(radial * s - tangential * (1 - c)) / 2, -(radial * (1 + c) - tangential * s) / 2}}};
}

/// Gathers the blocks that make up one node's rows of a matrix.
class RowBuilder {
 public:
  RowBuilder(std::size_t nodes, std::size_t dimension)
      : dimension_(dimension), slots_(nodes, kUnused) {
    matrix_.entries.reserve(nodes * dimension * dimension);
    matrix_.row_starts.reserve(nodes * dimension + 1);
  }

  void add(std::size_t node, const Block& block, double scale) {
    if (slots_[node] == kUnused) {
      slots_[node] = sums_.size();
      sums_.push_back({.node = node});
    }
    Block& sum = sums_[slots_[node]].block;
    for (std::size_t r = 0; r < 2; ++r) {
      sum[r][0] += scale * block[r][0];
      sum[r][1] += scale * block[r][1];
    }
  }

  void end_node() {
    for (std::size_t r = 0; r < dimension_; ++r) {
      for (const Sum& sum : sums_) {
        for (std::size_t c = 0; c < dimension_; ++c) {
          matrix_.entries.push_back({sum.node * dimension_ + c, sum.block[r][c]});
        }
        slots_[sum.node] = kUnused;
      }
      matrix_.row_starts.push_back(matrix_.entries.size());
    }
    sums_.clear();
  }

  SparseMatrix take() { return std::move(matrix_); }

 private:
  static constexpr std::size_t kUnused = ~std::size_t{0};

  struct Sum {
    std::size_t node = 0;
    Block block{};
  };

  std::size_t dimension_;
  std::vector<std::size_t> slots_;
  std::vector<Sum> sums_;
  SparseMatrix matrix_;
};

class Assembly {
 public:
  Assembly(const Milling& milling, const Mesh& mesh, double rev_per_s, double depth_m)
      : milling_(milling),
        mesh_(mesh),
        spin_(kTwoPi * rev_per_s),
        damper_(milling.damper(rev_per_s)),
        depth_m_(depth_m),
        now_(mesh.times_s.size(), milling.plane.dimension),
        past_(mesh.times_s.size(), milling.plane.dimension) {}

  CuttingForce run() {
    std::vector<Contact> contacts;
    for (const Panel& panel : mesh_.panels) {
      for (std::size_t i = 0; i < panel.rule->order; ++i) {
        milling_.teeth.find_contacts(spin_ * mesh_.times_s[panel.first_node + i], depth_m_,
                                     contacts);
        for (const Contact& contact : contacts) {
          add_contact(panel, i, contact);
        }
        now_.end_node();
        past_.end_node();
      }
    }
    return {now_.take(), past_.take()};
  }

 private:
  /// exp(2 j phi), with phi measured in the structure's coordinates.
  Complex doubled_angle(std::size_t node, const Tooth& tooth, double height_m) const {
    return std::polar(1.0, 2 * (spin_ * mesh_.times_s[node] - tooth.offset_rad -
                                tooth.twist_rad_per_m * height_m + milling_.plane.axis_rad));
  }

  Block chip_block(Complex doubled) const {
    return edge_block(doubled, milling_.cut.kr_pa, milling_.cut.kt_pa);
  }

  void add_contact(const Panel& panel, std::size_t i, const Contact& contact) {
    const std::size_t node = panel.first_node + i;
    const Tooth& tooth = *contact.tooth;
    const double share = (contact.to_m - contact.from_m) / depth_m_;
    const double arc = tooth.twist_rad_per_m * (contact.to_m - contact.from_m);
    const Complex doubled = doubled_angle(node, tooth, (contact.from_m + contact.to_m) / 2) *
                            (arc == 0 ? 1 : std::sin(arc) / arc);
    const Block chip = chip_block(doubled);
    now_.add(node, chip, share);
    if (milling_.teeth.even()) {
      past_.add(node, chip, -share);
    } else if (tooth.spread_rad_per_m == 0) {
      add_delayed(node, tooth.pitch_rad, chip, share);
    } else {
      add_spread_delay(node, contact);
    }
    if (damper_ > 0) {
      const Block damping = edge_block(doubled, damper_, 0);
      const std::size_t order = panel.rule->order;
      for (std::size_t j = 0; j < order; ++j) {
        now_.add(panel.first_node + j, damping,
                 share * panel.rule->derivative[i * order + j] / panel.length_s);
      }
    }
  }

  /// Where the tooth before has another helix, the delay changes along the edge.
  void add_spread_delay(std::size_t node, const Contact& contact) {
    const Tooth& tooth = *contact.tooth;
    const double length_m = contact.to_m - contact.from_m;
    const double phase_per_m = std::abs(tooth.spread_rad_per_m) * mesh_.top_rad_per_s / spin_ +
                               2 * std::abs(tooth.twist_rad_per_m);
    // Gauss quadrature is exact to twice the degree that its nodes interpolate.
    const Division division = divide(phase_per_m * length_m / 2);
    const GaussRule& rule = gauss_rule(division.order);
    const double step_m = length_m / static_cast<double>(division.panels);
    for (std::size_t p = 0; p < division.panels; ++p) {
      for (std::size_t q = 0; q < rule.order; ++q) {
        const double height_m = contact.from_m + step_m * (static_cast<double>(p) + rule.nodes[q]);
        add_delayed(node, tooth.pitch_rad + tooth.spread_rad_per_m * height_m,
                    chip_block(doubled_angle(node, tooth, height_m)),
                    rule.weights[q] * step_m / depth_m_);
      }
    }
  }

  /// The tooth before was then at the same angle and so in the work: that time lies in a panel.
  void add_delayed(std::size_t node, double delay_rad, const Block& chip, double share) {
    double time_s = mesh_.times_s[node] - std::max(0.0, delay_rad) / spin_;
    const bool in_past = time_s < mesh_.panels.front().start_s - mesh_.panels.back().flight_s / 2;
    time_s += in_past ? mesh_.period_s : 0;
    const auto end = [](const Panel& panel) {
      return panel.start_s + panel.length_s + panel.flight_s / 2;
    };
    const Panel& panel =
        *std::ranges::lower_bound(mesh_.panels.begin(), mesh_.panels.end() - 1, time_s, {}, end);
    const auto weights =
        panel.rule->interpolate(std::clamp((time_s - panel.start_s) / panel.length_s, 0.0, 1.0));
    for (std::size_t j = 0; j < panel.rule->order; ++j) {
      (in_past ? past_ : now_).add(panel.first_node + j, chip, -share * weights[j]);
    }
  }

  const Milling& milling_;
  const Mesh& mesh_;
  double spin_;
  double damper_;
  double depth_m_;
  RowBuilder now_;
  RowBuilder past_;
};

[[gnu::always_inline]] inline Lanes row_product(const SparseMatrix& matrix, std::size_t row,
                                                const Lanes* vector) {
  Lanes sum;
  for (std::size_t k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
    sum = sum + matrix.entries[k].value * vector[matrix.entries[k].column];
  }
  return sum;
}

TAPLOBE_VECTORISED void multiply(const CuttingForce& matrices, const Lanes& past_factor,
                                 const Lanes* motion, Lanes* force) {
  const std::size_t rows = matrices.now.rows();
  for (std::size_t row = 0; row < rows; ++row) {
    force[row] = add_product(row_product(matrices.now, row, motion), past_factor,
                             row_product(matrices.past, row, motion));
  }
}

SparseMatrix reversed_transpose(const SparseMatrix& matrix, const Mesh& mesh) {
  const std::size_t nodes = mesh.times_s.size();
  const std::size_t dimension = matrix.rows() / nodes;
  const auto mirror = [&](std::size_t index) {
    return (nodes - 1 - index / dimension) * dimension + index % dimension;
  };
  std::vector<std::vector<SparseMatrix::Entry>> rows(matrix.rows());
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    for (std::size_t k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
      const auto [column, value] = matrix.entries[k];
      const double weight = mesh.weights_s[row / dimension] / mesh.weights_s[column / dimension];
      rows[mirror(column)].push_back({mirror(row), weight * value});
    }
  }
  SparseMatrix result;
  for (const auto& row : rows) {
    result.entries.insert(result.entries.end(), row.begin(), row.end());
    result.row_starts.push_back(result.entries.size());
  }
  return result;
}

}  // namespace

void CuttingForce::apply(const Lanes& past_factor, const Lanes* motion, Lanes* force) const {
  multiply(*this, past_factor, motion, force);
}

CuttingForce cutting_force(const Milling& milling, const Mesh& mesh, double rev_per_s,
                           double depth_m) {
  return Assembly(milling, mesh, rev_per_s, depth_m).run();
}

CuttingForce adjoint(const CuttingForce& force, const Mesh& mesh) {
  return {reversed_transpose(force.now, mesh), reversed_transpose(force.past, mesh)};
}

}  // namespace taplobe::exact
