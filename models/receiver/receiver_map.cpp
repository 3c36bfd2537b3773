#include "models/receiver/receiver_map.hpp"

#include <algorithm>

namespace spurcast {
namespace {

// A position is the coupling factor's logarithm, in these steps.
constexpr int positions_per_octave = 1024;
// An interval starts this wide, and wider in weak coupling, where little depends on M.
constexpr int first_width = positions_per_octave / 4;
constexpr int weak_width = 2 * positions_per_octave;
constexpr int weak_position = -12 * positions_per_octave;
constexpr int lowest_position = -40 * positions_per_octave;
// Nearer to 1 an interval would reach beyond it.
constexpr double highest_coupling = 0.8;
// It is halved while its ends differ by more, in dB. A reading that is proportional to M changes by 1.5 dB at first.
constexpr double most_change = 1.6;
constexpr double faint_below_limits = 10;

constexpr std::size_t most_bytes = std::size_t{200} << 20;

// Between a silent node and one that is not, the higher counts.
void interpolate(std::vector<Readings>& lower, const std::vector<Readings>& upper, double share) {
  for (std::size_t i = 0; i < lower.size(); ++i) {
    for (std::size_t d = 0; d < detector_count; ++d) {
      const double change = upper[i][d] - lower[i][d];
      lower[i][d] = std::isfinite(change) ? lower[i][d] + share * change : std::max(lower[i][d], upper[i][d]);
    }
  }
}

}  // namespace

ReceiverMap::ReceiverMap(Receiver& receiver, const PathValues& couplings, double greatest_mutual)
    : receiver_(receiver), couplings_(couplings), greatest_mutual_(greatest_mutual), faint_level_(0) {
  for (const Band& band : receiver.limits().bands) faint_level_ = std::fmin(faint_level_, band.lowest());
  faint_level_ -= faint_below_limits;
}

bool ReceiverMap::differ(const Scan& lower, const Scan& upper) const {
  const auto agree = [&](const Readings& one, const Readings& other) {
    return std::ranges::equal(one, other, [&](double a, double b) {
      return !(std::abs(std::max(a, faint_level_) - std::max(b, faint_level_)) > most_change);
    });
  };
  return !std::ranges::equal(lower.listed, upper.listed, agree) ||
         !std::ranges::equal(lower.band_levels, upper.band_levels, agree);
}

// The lines go first, since only a frequency that no pose has needed yet wants them again.
void ReceiverMap::keep_within_memory() {
  if (bytes_ <= most_bytes) return;
  std::vector<Node*> by_age;
  for (auto& [key, node] : nodes_) {
    if (node.scanner.ok()) by_age.push_back(&node);
  }
  std::ranges::sort(by_age, {}, &Node::last_use);
  by_age.pop_back();  // the one in use
  for (const auto release : {&Scanner::release_lines, &Scanner::release_signals}) {
    for (Node* node : by_age) {
      if (bytes_ <= most_bytes) return;
      Scanner& scanner = node->scanner.value->scanner();
      bytes_ -= scanner.bytes();
      std::invoke(release, scanner);
      bytes_ += scanner.bytes();
    }
  }
}

// Only the sign of `mutual` counts.
Standing ReceiverMap::read_node(int position, double mutual, const SharedPose& pose, const PathValues& couplings,
                                Scan& scan) {
  const bool is_mirrored = mutual < 0 && receiver_.keyed()->is_symmetric();
  const bool is_negative = mutual < 0 && !is_mirrored;
  const auto [place, is_new] = nodes_.try_emplace({pose.kind.key(), is_negative, position});
  Node& node = place->second;
  if (is_new) {
    const double size = greatest_mutual_ * std::exp2(1.0 * position / positions_per_octave);
    node.scanner = receiver_.scanner({is_negative ? -size : size, {}, pose.windings}, couplings_, Moving::secondary);
  }
  if (!node.scanner.ok()) return node.scanner.standing();
  node.last_use = ++uses_;
  PathScanner& scanner = *node.scanner.value;
  if (!is_new) bytes_ -= scanner.scanner().bytes();
  scanner.read(couplings, scan, is_mirrored ? -1 : 1);
  bytes_ += scanner.scanner().bytes();
  keep_within_memory();
  return node.scanner.standing();
}

Standing ReceiverMap::read(double mutual, const SharedPose& pose, const PathValues& couplings, Scan& scan) {
  const auto alone = [&] {
    Outcome<Scan> found = receiver_.read({mutual, {}, pose.windings}, couplings);
    scan = std::move(found.value);
    return Standing(found.standing());
  };
  const double factor = std::abs(mutual) / greatest_mutual_;
  if (factor > highest_coupling) return alone();
  const double position = std::max<double>(positions_per_octave * std::log2(factor), lowest_position);
  int width = position < weak_position ? weak_width : first_width;
  int lower = width * static_cast<int>(std::floor(position / width));
  Standing below = read_node(lower, mutual, pose, couplings, scan);
  Standing above = read_node(lower + width, mutual, pose, couplings, upper_);
  // One that still differs when it is one step wide holds a jump between two solutions, and its poses are solved alone.
  while (below.ok() && above.ok() && width > 1 && differ(scan, upper_)) {
    width /= 2;
    const bool is_in_upper_half = position >= lower + width;
    (is_in_upper_half ? below : above) = read_node(lower + width, mutual, pose, couplings, middle_);
    std::swap(is_in_upper_half ? scan : upper_, middle_);
    if (is_in_upper_half) lower += width;
  }
  if (!below.ok() || !above.ok() || differ(scan, upper_)) return alone();
  const double share = (position - lower) / width;
  interpolate(scan.listed, upper_.listed, share);
  interpolate(scan.band_levels, upper_.band_levels, share);
  if (share > 0.5) scan.band_frequencies = upper_.band_frequencies;
  return {Status::good, below.flags | above.flags, {}};
}

}  // namespace spurcast
