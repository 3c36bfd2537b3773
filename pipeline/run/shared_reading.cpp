#include "pipeline/run/shared_reading.hpp"

#include <optional>
#include <string>

namespace spurcast {
namespace {

// Below this the root is quicker alone than the messages would be.
constexpr std::uint64_t least_shared_points = 100'000;

// One round. The root's request is a stage's position, an index and a result's name; an empty one releases the other
// ranks, and gives no overview.
std::optional<Overview> read_together(const Ranks& ranks, const std::vector<const Stage*>& stages,
                                      std::vector<std::string> request) {
  ranks.together([] {});  // waits without spinning
  ranks.broadcast(request);
  if (request.empty()) return {};
  const Stage& stage = *stages[std::stoul(request[0])];
  Overview mine;
  ranks.together(
      [&] { mine = scan_share(stage, stage.result(request[2]), std::stoul(request[1]), ranks.rank(), ranks.size()); });
  std::vector<Overview> shares(ranks.is_root() ? ranks.size() : 0);
  ranks.gather(std::as_bytes(std::span(&mine, 1)), std::as_writable_bytes(std::span(shares)));
  Overview all;
  for (const Overview& share : shares) all.add(share);
  return all;
}

void lead_reading(const Ranks& ranks, const std::vector<const Stage*>& stages, const std::function<void()>& work) {
  bool others_wait = true;  // a round that fails has thrown on every rank
  for (std::size_t k = 0; k < stages.size(); ++k) {
    stages[k]->stored().read_overviews_with([&, k](const Result& result, std::size_t index) {
      if (result.point_axes.points() < least_shared_points) return scan_share(*stages[k], result, index, 0, 1);
      others_wait = false;
      const Overview found = *read_together(ranks, stages, {std::to_string(k), std::to_string(index), result.name});
      others_wait = true;
      return found;
    });
  }
  std::exception_ptr failure;
  try {
    work();
  } catch (...) {
    failure = std::current_exception();
  }
  for (const Stage* stage : stages) stage->stored().read_overviews_with(nullptr);
  if (others_wait) read_together(ranks, stages, {});
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

void with_shared_reading(const Ranks& ranks, const std::vector<const Stage*>& stages,
                         const std::function<void()>& work) {
  ranks.together([&] {
    if (ranks.is_root()) return lead_reading(ranks, stages, work);
    while (read_together(ranks, stages, {})) continue;
  });
}

}  // namespace spurcast
