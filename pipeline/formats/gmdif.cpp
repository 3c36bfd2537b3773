#include "pipeline/formats/gmdif.hpp"

#include <fmt/format.h>

#include "pipeline/error.hpp"
#include "pipeline/formats/cells.hpp"
#include "pipeline/formats/text_encoding.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

class Reader {
 public:
  void take(std::string_view line, std::size_t number) {
    line = trim(line.substr(0, line.find('!')));
    if (line.empty()) return;
    const std::vector<std::string> words = split_cells(line, ' ');
    const std::string first = lower_case(words.empty() ? "" : words[0]);
    if (first == "rem") return;
    if (first == "var" || line[0] == '#') return read_variable(line.substr(line[0] == '#' ? 1 : 3));
    if (first == "begin" && !open_ && words.size() == 2) {
      block_.name = lower_case(words[1]), block_.line = number, open_ = true;
      return;
    }
    if (!open_) throw InputError("expected VAR, or BEGIN and a name, found " + in_quotes(line));
    if (first == "end") return close();
    if (line[0] == '%') return read_header(line.substr(1));
    for (const std::string& word : words) read_value(word);
  }

  std::vector<GmdifBlock> finish() {
    if (open_ || blocks_.empty())
      throw InputError(open_ ? "the last block has no END" : "expected a block between BEGIN and END");
    return std::move(blocks_);
  }

 private:
  enum class Slot { real, imaginary, text };

  void read_variable(std::string_view text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos) throw InputError("expected NAME = VALUE");
    const std::string name = lower_case(trim(text.substr(0, std::min(equals, text.find('(')))));
    if (const auto value = parse_number(trim(text.substr(equals + 1)))) block_.variables[name] = *value;
  }

  void read_header(std::string_view text) {
    if (values_ > 0) throw InputError("a header must come before the block's values");
    for (const std::string& word : split_cells(trim(text), ' ')) {
      const std::string title = lower_case(word), name = title.substr(0, title.find('('));
      const bool is_text = title.ends_with("(string)") || title.ends_with("(2)");
      if (!is_text && !block_.columns.try_emplace(name).second)
        throw InputError("two columns are named " + in_quotes(name));
      slots_.emplace_back(is_text ? nullptr : &block_.columns[name], is_text ? Slot::text : Slot::real);
      if (title.ends_with("(complex)") || title.ends_with("(3)"))
        slots_.emplace_back(&block_.columns[name], Slot::imaginary);
    }
  }

  void read_value(const std::string& word) {
    if (slots_.empty()) throw InputError("expected a header that starts with %, found " + in_quotes(word));
    const auto& slot = slots_[values_++ % slots_.size()];
    if (slot.second == Slot::text) return;
    const std::optional<double> value = parse_number(word);
    if (!value) throw InputError("expected a number, found " + in_quotes(word));
    slot.second == Slot::real ? slot.first->push_back(*value) : slot.first->back().imag(*value);
  }

  void close() {
    if (values_ == 0 || values_ % slots_.size() != 0)
      throw InputError("the block has no rows, or its last one is incomplete");
    blocks_.push_back(std::move(block_));
    block_ = {}, slots_.clear(), values_ = 0, open_ = false;
  }

  std::vector<GmdifBlock> blocks_;
  GmdifBlock block_;
  std::vector<std::pair<std::vector<std::complex<double>>*, Slot>> slots_;
  std::size_t values_ = 0;
  bool open_ = false;
};

}  // namespace

std::vector<GmdifBlock> read_gmdif(const DataFile& file) {
  const std::string text = decode_text(file);
  Reader reader;
  std::size_t number = 0;
  try {
    for (const std::string_view line : split_lines(text)) reader.take(line, ++number);
    return reader.finish();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: line {}: {}", file.name, number, error.what()));
  }
}

}  // namespace spurcast
