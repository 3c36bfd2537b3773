// OLD JOINTS BEGIN
#pragma once

#include "jobs/link/stage.hpp"

namespace spurcast {

inline const LinkStage& as_link(const Stage& link) { return dynamic_cast<const LinkStage&>(link.handle()); }
inline const Stage& link_coil(const Stage& link, std::string_view side) {
  return (side == "primary" ? as_link(link).primary() : as_link(link).secondary()).stage();
}
inline double mutual_at(const Stage& link, const Point& point) { return as_link(link).mutual(point).value; }
inline int reported_harmonics(const Stage& link) { return as_link(link).harmonics(); }

}  // namespace spurcast
// OLD JOINTS END
