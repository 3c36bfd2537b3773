// A keyed link that solves nothing twice in a row.
#pragma once

#include <optional>

#include "models/keyed/keyed_link.hpp"

namespace spurcast {

class RememberingLink : public KeyedLink {
 public:
  explicit RememberingLink(std::unique_ptr<KeyedLink> link) : link_(std::move(link)) {}

  const Keying& keying() const override { return link_->keying(); }
  bool is_symmetric() const override { return link_->is_symmetric(); }
  std::string_view method(double mutual, std::size_t count) override { return link_->method(mutual, count); }

  void set_pose(Windings posed) override {
    link_->set_pose(std::move(posed));
    mutual_.reset();
  }

  Outcome<std::vector<LinkSignals>> lines(double mutual, std::size_t count) override {
    if (mutual_ != mutual) lines_ = link_->lines(mutual, count);
    mutual_ = mutual;
    return lines_;
  }

 private:
  std::unique_ptr<KeyedLink> link_;
  std::optional<double> mutual_;
  Outcome<std::vector<LinkSignals>> lines_;
};

}  // namespace spurcast
