// Lets the root ask for overviews of large results, of which every rank then reads a share.
#pragma once

#include <functional>
#include <vector>

#include "pipeline/plan/stage.hpp"
#include "pipeline/run/ranks.hpp"

namespace spurcast {

// Collective. Runs `work` on the root, where StoredResults::overview of these stages then works.
void with_shared_reading(const Ranks& ranks, const std::vector<const Stage*>& stages,
                         const std::function<void()>& work);

}  // namespace spurcast
