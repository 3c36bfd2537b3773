// A YAML document as a plain tree, in which every node knows where it was written.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace spurcast {

inline constexpr std::size_t max_document_bytes = std::size_t{8} << 20;
inline constexpr std::size_t max_document_depth = 32;
inline constexpr std::size_t max_document_nodes = 1'000'000;
inline constexpr std::size_t max_aliased_nodes = 100'000;

struct Node {
  enum class Form { null, scalar, list, map };

  Form form = Form::null;
  std::string key;    // in its parent, where that is a map
  std::string text;   // of a scalar
  std::string where;  // "study.yaml:12"
  std::vector<Node> children;

  bool is(Form other) const { return form == other; }
  const Node* find(std::string_view name) const;
  std::string found() const;  // for a message: "'3 mm'", "a list"

  // Throws InputError: "study.yaml:12: link.mutual: message".
  [[noreturn]] void refuse(std::string_view path, std::string_view message) const;
  // Refuses a node that is not a map, or that has a key other than these.
  void allow_only(std::string_view path, const std::vector<std::string>& keys) const;
};

// `text` is UTF-8. Aliases and merge keys are expanded. Throws InputError for bad YAML, a duplicate key, or a document
// beyond the limits above. A node's `where` is `origin`, with its line where `numbered`.
Node parse_document(const std::string& text, const std::string& origin, bool numbered = true);

// Letters, digits, '_' and '-', starting with a letter or '_': safe as the name of a file or a dataset.
bool is_plain_word(std::string_view text);

}  // namespace spurcast
