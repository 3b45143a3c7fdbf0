#include "stability/exact/collocation/cutting_force.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "stability/exact/problem/edge_force.h"

namespace taplobe::exact {
namespace {

using Block = Matrix3<double>;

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
    for (std::size_t r = 0; r < dimension_; ++r) {
      for (std::size_t c = 0; c < dimension_; ++c) {
        sum[r][c] += scale * block[r][c];
      }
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
        edge_(edge_pieces(milling.cut, depth_m)),
        now_(mesh.times_s.size(), milling.plane.dimension),
        past_(mesh.times_s.size(), milling.plane.dimension) {}

  CuttingForce run() {
    std::vector<Contact> contacts;
    for (const Panel& panel : mesh_.panels) {
      for (std::size_t i = 0; i < panel.rule->order; ++i) {
        milling_.teeth.find_contacts(spin_ * mesh_.times_s[panel.first_node + i], edge_, contacts);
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
  /// Negative means over an arc of tooth angles about that at `height_m`, which make edge_matrix()
  /// the force on the tool. The angles are measured in the structure's coordinates.
  AngleIntegrals<double> mean_angles(std::size_t node, const Tooth& tooth, double height_m,
                                     double arc_rad) const {
    const Complex turn =
        std::polar(1.0, spin_ * mesh_.times_s[node] - tooth.offset_rad -
                            tooth.twist_rad_per_m * height_m + milling_.plane.axis_rad);
    const Complex half = std::polar(1.0, arc_rad / 2);
    const double spread = arc_rad == 0 ? 1 : 2 * half.imag() / arc_rad;
    const Complex once = -spread * turn;
    const Complex twice = half.real() * once * turn;
    return {-1, once.real(), once.imag(), twice.real(), twice.imag()};
  }

  void add_contact(const Panel& panel, std::size_t i, const Contact& contact) {
    const std::size_t node = panel.first_node + i;
    const Tooth& tooth = *contact.tooth;
    const EdgePiece& piece = *contact.piece;
    const double share = contact.length_m() / depth_m_;
    const AngleIntegrals<double> angles =
        mean_angles(node, tooth, (contact.from_m + contact.to_m) / 2,
                    tooth.twist_rad_per_m * (contact.to_m - contact.from_m));
    const Block chip = edge_matrix(piece, piece.coefficients, angles);
    now_.add(node, chip, share);
    if (milling_.teeth.even()) {
      past_.add(node, chip, -share);
    } else if (tooth.spread_rad_per_m == 0) {
      add_delayed(node, tooth.pitch_rad, chip, share);
    } else {
      add_spread_delay(node, contact);
    }
    if (damper_ > 0) {
      const Block damping = edge_matrix(piece, kUnitDamper, angles);
      const std::size_t order = panel.rule->order;
      for (std::size_t j = 0; j < order; ++j) {
        now_.add(panel.first_node + j, damping,
                 damper_ * share * panel.rule->derivative[i * order + j] / panel.length_s);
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
                    edge_matrix(*contact.piece, contact.piece->coefficients,
                                mean_angles(node, tooth, height_m, 0)),
                    rule.weights[q] * contact.length_m() /
                        (static_cast<double>(division.panels) * depth_m_));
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
  std::vector<EdgePiece> edge_;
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
