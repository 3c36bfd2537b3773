#include "pipeline/study/document.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <sstream>

#include "pipeline/error.hpp"

namespace spurcast {
namespace {

// Long texts count as several nodes, so that aliases cannot multiply them either.
std::size_t weight(const Node& node) {
  std::size_t sum = 1 + (node.key.size() + node.text.size()) / 64;
  for (const Node& child : node.children) sum += weight(child);
  return sum;
}

std::size_t depth(const Node& node) {
  std::size_t deepest = 0;
  for (const Node& child : node.children) deepest = std::max(deepest, 1 + depth(child));
  return deepest;
}

// Builds from the parser's events, so that a limit stops a hostile file before it takes memory.
class Builder : public YAML::EventHandler {
 public:
  Builder(const std::string& origin, bool numbered) : origin_(origin), numbered_(numbered) { root.where = origin; }

  Node root;

  std::string where(const YAML::Mark& mark) const {
    return numbered_ && !mark.is_null() ? fmt::format("{}:{}", origin_, mark.line + 1) : origin_;
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { finish(make(Node::Form::null, mark), anchor); }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = make(Node::Form::scalar, mark);
    node.text = value;
    finish(std::move(node), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const Node here = make(Node::Form::null, mark);
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) here.refuse("", "an alias stands inside the value that it names");
    charge_copy(found->second, here);
    check_depth(depth(found->second), here);
    finish(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(make(Node::Form::list, mark), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(make(Node::Form::map, mark), anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
  };

  Node make(Node::Form form, const YAML::Mark& mark) {
    Node node;
    node.form = form;
    node.where = where(mark);
    if (++nodes_ > max_document_nodes) {
      node.refuse("", fmt::format("more than the limit of {} values; put long lists in a table", max_document_nodes));
    }
    return node;
  }

  void charge_copy(const Node& copied, const Node& here) {
    aliased_ += weight(copied);
    if (aliased_ > max_aliased_nodes) {
      here.refuse("", fmt::format("anchors and aliases expand to more than the limit of {} values", max_aliased_nodes));
    }
  }

  void check_depth(std::size_t more, const Node& here) const {
    if (open_.size() + more > max_document_depth) {
      here.refuse("", fmt::format("nested deeper than the limit of {} levels", max_document_depth));
    }
  }

  void open(Node node, YAML::anchor_t anchor) {
    check_depth(1, node);
    open_.push_back({std::move(node), anchor});
  }

  void close() {
    Open last = std::move(open_.back());
    open_.pop_back();
    if (last.node.is(Node::Form::map)) pair_up(last.node);
    finish(std::move(last.node), last.anchor);
  }

  void finish(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge_copy(node, node);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      root = std::move(node);
    } else {
      open_.back().node.children.push_back(std::move(node));
    }
  }

  // Turns key, value, key, value into keyed children.
  static void pair_up(Node& map) {
    std::vector<Node> flat = std::exchange(map.children, {});
    std::map<std::string, std::string> seen;
    std::vector<Node> merged;
    for (std::size_t i = 0; i + 1 < flat.size(); i += 2) {
      const Node& key = flat[i];
      Node& value = flat[i + 1];
      if (!key.is(Node::Form::scalar)) key.refuse("", "expected a word as a key, found " + key.found());
      const auto entry = seen.emplace(key.text, key.where);
      if (!entry.second) {
        key.refuse("", fmt::format("duplicate key {}; it is also at {}", in_quotes(key.text), entry.first->second));
      }
      value.key = key.text;
      value.where = key.where;
      if (key.text != "<<") {
        map.children.push_back(std::move(value));
      } else {
        merged = value.is(Node::Form::list) ? std::move(value.children) : std::vector{std::move(value)};
      }
    }
    for (Node& source : merged) {
      if (!source.is(Node::Form::map)) source.refuse("<<", "expected a map to merge, found " + source.found());
      for (Node& child : source.children) {
        if (seen.emplace(child.key, child.where).second) map.children.push_back(std::move(child));
      }
    }
  }

  const std::string& origin_;
  bool numbered_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t nodes_ = 0;
  std::size_t aliased_ = 0;
};

// yaml-cpp scans a whole run of opening brackets before it reports the first, in time that grows with its square.
void refuse_deep_brackets(const std::string& text, const std::string& origin) {
  std::size_t open = 0;
  for (const char letter : text) {
    if (letter == '[' || letter == '{') ++open;
    if ((letter == ']' || letter == '}') && open > 0) --open;
    if (open > 32 * max_document_depth) {
      throw InputError(fmt::format("{}: nested deeper than the limit of {} levels", origin, max_document_depth));
    }
  }
}

}  // namespace

const Node* Node::find(std::string_view name) const {
  if (!is(Form::map)) return nullptr;
  const auto child = std::ranges::find(children, name, &Node::key);
  return child == children.end() ? nullptr : &*child;
}

std::string Node::found() const {
  return is(Form::scalar) ? in_quotes(text) : is(Form::list) ? "a list" : is(Form::map) ? "a map" : "nothing";
}

void Node::refuse(std::string_view path, std::string_view message) const {
  throw InputError(fmt::format("{}: {}{}{}", where, path, path.empty() ? "" : ": ", message));
}

void Node::allow_only(std::string_view path, const std::vector<std::string>& keys) const {
  if (!is(Form::map))
    refuse(path, fmt::format("expected a map with keys among {}, found {}", fmt::join(keys, ", "), found()));
  for (const Node& child : children) {
    if (std::ranges::find(keys, child.key) != keys.end()) continue;
    const std::string near = suggestion(child.key, keys);
    child.refuse(path, fmt::format("unknown key {}.{}", in_quotes(child.key),
                                   near.empty() ? fmt::format(" Expected one of: {}.", fmt::join(keys, ", ")) : near));
  }
}

Node parse_document(const std::string& text, const std::string& origin, bool numbered) {
  refuse_deep_brackets(text, origin);
  std::istringstream stream(text);
  Builder builder(origin, numbered);
  try {
    YAML::Parser parser(stream);
    parser.HandleNextDocument(builder);
    Builder second(origin, numbered);
    // yaml-cpp can report empty documents without end, so look at only a few.
    for (int more = 0; more < 4 && parser.HandleNextDocument(second); ++more) {
      if (!second.root.is(Node::Form::null)) second.root.refuse("", "expected one YAML document, found a second");
    }
  } catch (const YAML::Exception& error) {
    const bool tabs = text.find("\n\t") != std::string::npos;
    throw InputError(fmt::format("{}: not valid YAML: {}{}", builder.where(error.mark), error.msg,
                                 tabs ? " (indent with spaces, not tabs)" : ""));
  }
  return std::move(builder.root);
}

bool is_plain_word(std::string_view text) {
  const auto letter = [](unsigned char c) { return c < 0x80 && (std::isalpha(c) != 0 || c == '_'); };
  return !text.empty() && text.size() <= 64 && letter(text[0]) &&
         std::ranges::all_of(text, [&](unsigned char c) { return letter(c) || std::isdigit(c) != 0 || c == '-'; });
}

}  // namespace spurcast
