#include "models/outcome.hpp"

namespace spurcast {

Standing no_answer(Status status, std::string reason) { return {status, 0, std::move(reason)}; }

Standing impossible(std::string reason) { return no_answer(Status::impossible, std::move(reason)); }

}  // namespace spurcast
